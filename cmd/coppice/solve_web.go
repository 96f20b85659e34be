package main

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"os"

	"github.com/coppice-solver/coppice/coordinator/web"
	"github.com/coppice-solver/coppice/internal/console"
	"github.com/coppice-solver/coppice/internal/local"
)

// serveDashboard serves the dashboard of a local run, and says where.
func serveDashboard(cluster *local.Cluster, notes io.Writer) (*web.Local, error) {
	// The cluster is up in a moment, and a Ctrl-C meanwhile is for the run to answer.
	leader, err := cluster.Coordinator(context.Background())
	if err != nil {
		return nil, err
	}
	dashboard, err := web.ServeLocal(leader)
	if err == nil {
		fmt.Fprintf(notes, "Dashboard: %s\n", dashboard.URL)
	}
	return dashboard, err
}

// lastLook keeps the dashboard of a finished run up until a person lets it go. A script is never kept waiting for one.
func (a *app) lastLook(ctx context.Context, dashboard *web.Local) {
	if ctx.Err() != nil || a.json || !console.IsTerminal(os.Stdin) || !console.IsTerminal(os.Stdout) || !console.IsTerminal(os.Stderr) {
		dashboard.Linger()
		return
	}
	notef("The dashboard stays at %s until you press Enter.", dashboard.URL)
	entered := make(chan struct{})
	// This read cannot be interrupted, and ends with the process.
	go func() {
		_, _ = bufio.NewReader(os.Stdin).ReadString('\n')
		close(entered)
	}()
	select {
	case <-entered:
	case <-ctx.Done():
	}
}
