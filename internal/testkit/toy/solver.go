package toy

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"time"

	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/shared/wire"
)

// PoolName names the one entry that each subtree task adds. Its data is the number of entries the task saw, as text.
const PoolName = "seen"

type solver struct {
	*Knapsack
	options jobs.Options
	// order lists the items by falling value per weight.
	order []int
	// artefact is the hash of shuffle.
	artefact string
	shuffle  shuffle
}

// NewSolver implements jobs.Instance.
func (k *Knapsack) NewSolver(options jobs.Options) (jobs.Solver, error) {
	order := make([]int, len(k.Items))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(i, j int) int {
		return cmp.Compare(k.Items[j].Value*k.Items[i].Weight, k.Items[i].Value*k.Items[j].Weight)
	})
	return &solver{Knapsack: k, options: options, order: order}, nil
}

func (s *solver) Close() {}

func (s *solver) Run(task *wire.Task, env jobs.Env) (wire.Outcome, error) {
	if s.options.Bool("print", false) {
		fmt.Fprintln(os.Stdout, "toy noise on standard output")
		fmt.Fprintln(os.Stderr, "toy noise on standard error")
	}
	node, err := s.readNode(task, env)
	if err != nil {
		return wire.Outcome{}, err
	}
	if task.Ticket.Type == wire.Neighbourhood {
		node = s.loosen(task)
	}
	if len(node) != len(s.Items) {
		return wire.Outcome{}, fmt.Errorf("the node decides %d of %d items", len(node), len(s.Items))
	}
	proof, nodes, err := s.search(task, env, node)
	if err == nil {
		err = s.misbehave(task, env)
	}
	if task.Ticket.Type == wire.Neighbourhood {
		return wire.Outcome{Exhausted: math.IsInf(proof.Bound, 1), Nodes: nodes}, err
	}
	pool := []wire.PoolEntry{{Pool: PoolName, Data: []byte(strconv.Itoa(len(env.Pool())))}}
	if artefact := s.writeChildren(task, proof); artefact != "" {
		pool = append(pool, wire.PoolEntry{Pool: StatisticsPool, Key: "last", Artefact: artefact, Data: fmt.Append(nil, task.Ticket.ID)})
	}
	return wire.Outcome{Proof: proof, Nodes: nodes, Pool: pool}, err
}

// loosen frees a random share of the items in the task's first solution.
func (s *solver) loosen(task *wire.Task) []byte {
	node := bytes.Repeat([]byte{free}, len(s.Items))
	if len(task.Solutions) > 0 {
		random := rand.New(rand.NewPCG(task.Seed, 0))
		for i := range node {
			if random.Float64() >= task.Size {
				node[i] = task.Solutions[0].Data[i]
			}
		}
	}
	return node
}

// search goes depth first. What is left on its stack when it must end are the children.
func (s *solver) search(task *wire.Task, env jobs.Env, start []byte) (*wire.Proof, int64, error) {
	allowance := int64(number(s.options, "nodes", 200))
	delay := time.Duration(number(s.options, "delay", 0)) * time.Millisecond
	proof := &wire.Proof{Cutoff: math.Inf(1), Level: wire.Exact}
	opaque := task.Ticket.Name == Racer
	if opaque {
		allowance, proof.Level = math.MaxInt64, wire.Unconfirmed
	}
	stack := []wire.Child{{Node: start, Bound: s.relax(start)}}
	var nodes int64
	for {
		proof.Cutoff = min(proof.Cutoff, wire.Cutoff(env.Incumbent().Objective, task.Gap))
		stack = slices.DeleteFunc(stack, func(c wire.Child) bool { return c.Bound >= proof.Cutoff })
		proof.Bound = math.Inf(1)
		for _, open := range stack {
			proof.Bound = min(proof.Bound, open.Bound)
		}
		if len(stack) == 0 {
			return proof, nodes, nil
		}
		if task.Ticket.Type != wire.Neighbourhood {
			env.Progress(wire.Progress{Bound: proof.Bound, Nodes: nodes, Level: proof.Level})
		}
		if nodes >= allowance || env.Stopped() || len(stack) > 1 && env.Wanted() {
			break
		}
		time.Sleep(delay)
		nodes++
		node := stack[len(stack)-1].Node
		stack = stack[:len(stack)-1]
		next := slices.IndexFunc(s.order, func(item int) bool { return node[item] == free })
		if next < 0 {
			if _, err := env.Submit(s.pad(node)); err != nil {
				return proof, nodes, err
			}
			continue
		}
		for _, choice := range []byte{out, in} {
			child := bytes.Clone(node)
			child[s.order[next]] = choice
			stack = append(stack, wire.Child{Node: child, Bound: s.relax(child)})
		}
	}
	if nodes > 0 && !opaque {
		proof.Children = stack
	}
	return proof, nodes, nil
}

// relax is Dantzig's bound, which may pack a fraction of one item. It is +Inf for a node that is overweight.
func (s *solver) relax(node []byte) float64 {
	room, value := s.Capacity, 0
	for i, item := range s.Items {
		if node[i] == in {
			room, value = room-item.Weight, value+item.Value
		}
	}
	if room < 0 {
		return math.Inf(1)
	}
	for _, i := range s.order {
		if item := s.Items[i]; node[i] == free {
			taken := min(room, item.Weight)
			room, value = room-taken, value+item.Value*taken/item.Weight
		}
	}
	return float64(-value)
}

// pad adds bytes that do not compress.
func (s *solver) pad(solution []byte) []byte {
	return slices.Concat(solution, noise(number(s.options, "pad", 0)))
}
