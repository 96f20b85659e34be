// Package client submits jobs to a Coppice cluster and follows them, over its HTTP API.
//
// It is the only public Go API of Coppice. Its types are the API's JSON objects, and what `coppice --json` prints.
package client
