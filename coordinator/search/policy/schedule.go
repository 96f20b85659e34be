package policy

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/coppice-solver/coppice/coordinator/search/tree"
)

var inf = math.Inf(1)

// standard is the policy that jobs run with.
type standard struct {
	Config
	tuning Tuning
	random *rand.Rand

	// scheduled is the time of the last Schedule.
	scheduled time.Duration
	// credit is the slot time that neighbourhoods are owed, and shortfall the slots by which it has grown since scheduled.
	credit    time.Duration
	shortfall float64
	// selections counts the nodes chosen. warm has the best child of each task that has ended since the last Schedule.
	selections int
	warm       []*tree.Node
}

// New returns the standard policy.
func New(config Config, tuning Tuning) Policy {
	config.Memory.Bandit.enrol(config.Plan.Neighbourhoods, tuning.Bandit)
	return &standard{Config: config, tuning: tuning, random: rand.New(rand.NewPCG(config.Seed, 0))}
}

func (p *standard) Learn(event Event) {
	switch e := event.(type) {
	case Ended:
		switch {
		case e.Task.Node == nil:
			p.neighbourhoodEnded(e)
		case e.Task.Racer:
			p.racerEnded(e)
		default:
			p.noteWarm(e.Children)
		}
	case Improved:
		p.Memory.Bandit.noteImprovement(e)
	case Withdrawn:
		p.Memory.Retired = nil
	}
}

// round is one call of Schedule. It keeps Tasks up to date.
type round struct {
	*standard
	State
	slots Slots
}

func (p *standard) Schedule(state State, slots Slots) (starved bool) {
	r := &round{standard: p, State: state, slots: slots}
	r.stopConstructions()
	r.retireRacers()
	r.shrink()
	if r.Slots > 0 {
		starved = r.fill()
	}
	p.scheduled, p.warm = state.Now, nil
	return starved
}

// fill gives each free slot the first sort of work that wants it.
func (r *round) fill() (starved bool) {
	mix := r.mix()
	r.accrueCredit()
	for r.free() > 0 && !starved {
		started := r.startRepair() ||
			r.startRoot() ||
			r.startRacer(mix) ||
			r.neighbourhoodDue(mix) && r.startNeighbourhood() ||
			r.startSubtree()
		if started {
			continue
		}
		if r.askForNodes() {
			break
		}
		starved = !r.startNeighbourhood()
	}
	r.shortfall = mix.neighbourhoods - float64(len(r.running(isNeighbourhood)))
	return starved
}

// shrink stops the tasks that have least to lose until the rest fit the slots. The oldest racer goes last.
func (r *round) shrink() {
	if r.free() >= 0 {
		return
	}
	loss := func(t Task) time.Duration {
		switch {
		case t.Node == nil:
			return 0
		case t.Racer:
			return 2*(r.Now-t.Started) + 1
		}
		return r.Now - t.Started
	}
	tasks := slices.Clone(r.Tasks)
	slices.SortStableFunc(tasks, func(a, b Task) int { return cmp.Compare(loss(b), loss(a)) })
	for _, t := range tasks[r.Slots:] {
		r.stop(t)
	}
}

func (r *round) free() int { return r.Slots - len(r.Tasks) }

func (r *round) start(order Order) bool {
	task, started := r.slots.Start(order)
	if started {
		r.Tasks = append(r.Tasks, task)
	}
	return started
}

func (r *round) stop(task Task) {
	r.slots.Stop(task.ID)
	r.Tasks = slices.DeleteFunc(r.Tasks, func(t Task) bool { return t.ID == task.ID })
}

// running lists the tasks that match, oldest first.
func (r *round) running(match func(Task) bool) (list []Task) {
	for _, t := range r.Tasks {
		if match(t) {
			list = append(list, t)
		}
	}
	return list
}

func isRacer(t Task) bool         { return t.Racer }
func isNeighbourhood(t Task) bool { return t.Node == nil }
func isSlice(t Task) bool         { return t.Node != nil && !t.Racer }

func named(name string) func(Task) bool { return func(t Task) bool { return t.Name == name } }

func byNodeBound(a, b Task) int { return cmp.Compare(a.Node.Bound(), b.Node.Bound()) }
