package client_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"github.com/coppice-solver/coppice/client"
)

func Example() {
	server, stop := startCluster() // Use your own cluster's URL, such as client.DefaultServer.
	defer stop()
	if err := solve(context.Background(), server); err != nil {
		log.Print(err)
	}
	// Output:
	// optimal 23
	// =obj= 23
	// x 1
	// y 4
}

func solve(ctx context.Context, server string) error {
	const model = `
Maximize
 3 x + 5 y
Subject To
 2 x + 3 y <= 14
General
 x y
End`
	cluster, err := client.New(server)
	if err != nil {
		return err
	}
	job, err := cluster.Submit(ctx, client.Spec{Name: "small.lp", TimeLimit: 600}, strings.NewReader(model), nil)
	if err != nil {
		return err
	}
	if job, err = cluster.Wait(ctx, job.ID); err != nil {
		return err
	}
	// This fails with CodeNoSolution for a job that found none.
	solution, err := cluster.Solution(ctx, job.ID)
	if err != nil {
		return err
	}
	if job.Objective != nil {
		fmt.Println(job.Status, *job.Objective)
	}
	fmt.Printf("%s", solution)
	return nil
}
