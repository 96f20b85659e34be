//go:build linux

package main

import (
	"math/rand/v2"
	"slices"
	"time"

	"github.com/coppice-solver/coppice/internal/faults"
)

// part is something that only one fault at a time may hold. So two NATS servers and a coordinator stay up, unless the
// fault is that all go.
type part int

const (
	natsPart part = iota
	coordinatorPart
	redisPart
	jobPart
	// workerPart is the first of three. In a fault's list, anyWorker stands for that of its target.
	workerPart
	parts          = workerPart + targets
	anyWorker part = -1
)

// targets is the number of NATS servers, and of workers.
const targets = 3

// A lease lasts 8 s and a silent worker 6 s, so a long fault falls on either side of both.
const brief, long = 2 * time.Second, 11 * time.Second

type fault struct {
	name string
	// weight is how often it is drawn. Those that stop the whole cluster are rare, so that jobs get on in between.
	weight  int
	longest time.Duration
	parts   []part
	strike  func(s *soak, target int) (heal func())
}

const fullDisk = "disk of a NATS server full"

var (
	oneWorker  = []part{anyWorker}
	allWorkers = []part{workerPart, workerPart + 1, workerPart + 2}
)

var catalogue = []fault{
	{"slots killed", 6, 0, oneWorker, func(s *soak, i int) func() { return once(s.Workers[i].KillSlots) }},
	{"worker killed", 6, brief, oneWorker, func(s *soak, i int) func() { return kill(s.Workers[i]) }},
	{"worker terminated", 6, brief, oneWorker, func(s *soak, i int) func() { return terminate(s.Workers[i]) }},
	{"worker frozen", 6, long, oneWorker, func(s *soak, i int) func() { return freeze(s.Workers[i]) }},
	{"worker cut off", 6, long, oneWorker, func(s *soak, i int) func() { return cut(s.Workers[i]) }},
	{"all workers killed", 3, brief, allWorkers, func(s *soak, _ int) func() { return kill(s.Workers...) }},
	{"leader killed", 2, brief, []part{coordinatorPart}, func(s *soak, i int) func() { return kill(s.leader(i)) }},
	{"leader terminated", 3, brief, []part{coordinatorPart}, func(s *soak, i int) func() { return terminate(s.leader(i)) }},
	{"leader frozen", 2, long, []part{coordinatorPart}, func(s *soak, i int) func() { return freeze(s.leader(i)) }},
	{"leader cut off", 2, long, []part{coordinatorPart}, func(s *soak, i int) func() { return cut(s.leader(i)) }},
	{"Redis flushed", 4, 0, []part{redisPart}, func(s *soak, _ int) func() { return once(func() { s.OnRedis("FLUSHALL") }) }},
	{"Redis killed", 3, long, []part{redisPart}, func(s *soak, _ int) func() { return kill(s.Redis) }},
	{"Redis frozen", 3, long, []part{redisPart}, func(s *soak, _ int) func() { return freeze(s.Redis) }},
	{"NATS server killed", 3, long, []part{natsPart}, func(s *soak, i int) func() { return kill(s.NATS[i]) }},
	{"NATS server frozen", 2, long, []part{natsPart}, func(s *soak, i int) func() { return freeze(s.NATS[i]) }},
	{"all NATS servers killed", 1, brief, []part{natsPart}, func(s *soak, _ int) func() { return kill(s.NATS...) }},
	{fullDisk, 1, long, []part{natsPart}, func(s *soak, _ int) func() {
		s.disk.Fill()
		return func() {
			s.disk.Free()
			// A NATS server writes nothing more after its disk has refused, until it is restarted.
			kill(s.NATS[0])()
		}
	}},
	{"everything killed", 1, brief, append([]part{natsPart, coordinatorPart, redisPart}, allWorkers...), func(s *soak, _ int) func() {
		return kill(slices.Concat(s.NATS, []*faults.Process{s.Redis}, s.Coordinators, s.Workers)...)
	}},
	{"job paused", 4, long, []part{jobPart}, func(s *soak, i int) func() { return s.traffic.pause(i) }},
	{"job that always crashes", 2, 0, nil, func(s *soak, _ int) func() { return once(s.traffic.poison) }},
}

func once(strike func()) (heal func()) {
	strike()
	return func() {}
}

func restart(processes ...*faults.Process) func() {
	return func() {
		for _, p := range processes {
			p.Start()
			p.AwaitPort()
		}
	}
}

func kill(processes ...*faults.Process) (heal func()) {
	for _, p := range processes {
		p.Kill()
	}
	return restart(processes...)
}

func terminate(p *faults.Process) (heal func()) {
	p.Stop()
	return restart(p)
}

func freeze(p *faults.Process) (heal func()) {
	p.Freeze()
	return p.Thaw
}

func cut(p *faults.Process) (heal func()) {
	p.Network.Cut()
	return p.Network.Mend
}

// leader falls back on any coordinator during an election.
func (s *soak) leader(target int) *faults.Process {
	if p := s.Leader(); p != nil {
		return p
	}
	return s.Coordinators[target%len(s.Coordinators)]
}

// blow is one fault of a plan.
type blow struct {
	fault
	target int
	// after is the pause since the blow before.
	after, lasts time.Duration
}

// plan draws faults whose parts should be free by their time, so that one seldom has to wait for another.
func plan(random *rand.Rand, count int, withDisk bool) []blow {
	var urn []fault
	for _, f := range catalogue {
		if withDisk || f.name != fullDisk {
			urn = append(urn, slices.Repeat([]fault{f}, f.weight)...)
		}
	}
	upTo := func(most time.Duration) time.Duration {
		return time.Duration(random.Float64() * float64(most)).Round(100 * time.Millisecond)
	}
	var (
		now    time.Duration
		freeAt [parts]time.Duration
	)
	blows := make([]blow, count)
	for i := range blows {
		b := blow{after: upTo(5 * time.Second)}
		now += b.after
		for b.name == "" || slices.ContainsFunc(b.parts, func(p part) bool { return freeAt[p] > now }) {
			b.fault, b.target = urn[random.IntN(len(urn))], random.IntN(targets)
			if slices.Equal(b.parts, oneWorker) {
				b.parts = []part{workerPart + part(b.target)}
			}
		}
		b.lasts = upTo(b.longest)
		for _, p := range b.parts {
			freeAt[p] = now + b.lasts
		}
		blows[i] = b
	}
	return blows
}
