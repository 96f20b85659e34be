// Package charts holds uPlot, the chart library by Leon Sorokin that the dashboard serves and reports inline.
//
// The files are those of the npm package uplot at Version, unchanged. To update, replace all three from `npm pack uplot`.
package charts

import _ "embed"

// Version is uPlot's version.
const Version = "1.6.32"

// Script defines the global uPlot. It may stand as it is inside a script element.
//
//go:embed uPlot.iife.min.js
var Script string

// Style is the style sheet that a chart needs. It may stand as it is inside a style element.
//
//go:embed uPlot.min.css
var Style string

// Licence must accompany every copy of Script.
//
//go:embed LICENSE
var Licence string
