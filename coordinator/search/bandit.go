package search

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/shared/wire"
)

const (
	// memory is the weight that an arm's record keeps each time any neighbourhood task ends.
	memory = 0.985
	// maxArmFailures is how many of a neighbourhood's tasks may fail in a row before it is given up.
	maxArmFailures = 3
)

// bandit chooses the next neighbourhood by its recent gain per second, and sizes it so that about half of its tasks
// search it out. The scheme follows adaptive LNS as in Hendel (2022) and in CP-SAT.
type bandit struct {
	Arms []*arm `cbor:"1,keyasint"`
	// Gain is a running mean of the gains of successful tasks: the yardstick for rewards.
	Gain float64 `cbor:"2,keyasint,omitempty"`
	// Fruitless counts the neighbourhood tasks since the last improvement that mattered, and Barren is their slot time.
	Fruitless int           `cbor:"3,keyasint,omitempty"`
	Barren    time.Duration `cbor:"4,keyasint,omitempty"`
	// Improved is the time of that improvement.
	Improved time.Duration `cbor:"5,keyasint,omitempty"`

	// repeated says that the last first try was put off; see firstTry.
	repeated bool
}

type arm struct {
	Name string `cbor:"1,keyasint"`
	// Logit is the size on a scale without ends, where equal steps suit sizes near 0, 1/2 and 1 alike.
	Logit   float64 `cbor:"2,keyasint"`
	Resized int     `cbor:"3,keyasint,omitempty"`
	// Reward and Seconds are sums that fade by memory.
	Reward   float64 `cbor:"4,keyasint,omitempty"`
	Seconds  float64 `cbor:"5,keyasint,omitempty"`
	Failures int     `cbor:"6,keyasint,omitempty"`

	spec jobs.Neighbourhood
	// pace is the share of the gap that its last task closed in each second, and zero if that was a trifle.
	pace float64
}

func (a *arm) size() float64 { return 1 / (1 + math.Exp(-a.Logit)) }

func (a *arm) usable(solutions int) bool {
	return a.Failures < maxArmFailures && a.spec.Needs <= solutions && (solutions == 0 || !a.spec.FirstOnly)
}

// enrol makes the arms those of the plan, and keeps what is known of each. A later release may plan other ones.
func (b *bandit) enrol(specs []jobs.Neighbourhood) {
	arms := make([]*arm, len(specs))
	for i, spec := range specs {
		if arms[i] = b.arm(spec.Name); arms[i] == nil {
			size := min(max(spec.Size, 0.01), 0.99)
			arms[i] = &arm{Name: spec.Name, Logit: math.Log(size / (1 - size))}
		}
		arms[i].spec = spec
	}
	b.Arms = arms
}

func (b *bandit) arm(name string) *arm {
	if at := slices.IndexFunc(b.Arms, func(a *arm) bool { return a.Name == name }); at >= 0 {
		return b.Arms[at]
	}
	return nil
}

func (b *bandit) usable(solutions int) bool {
	return slices.ContainsFunc(b.Arms, func(a *arm) bool { return a.usable(solutions) })
}

// choose is Thompson sampling: it treats each arm's rewards as a Poisson process in time, draws a rate from what is
// known of it, and takes the highest. Running tasks count as spent, so that slots filled at once get different arms.
func (b *bandit) choose(random *rand.Rand, solutions int, effort time.Duration, running []*task) *arm {
	var chosen *arm
	highest := -inf
	for _, a := range b.Arms {
		if !a.usable(solutions) {
			continue
		}
		seconds := a.Seconds
		for _, t := range running {
			if t.ticket.Name == a.Name {
				seconds += t.budget.Seconds() / 2
			}
		}
		if seconds == 0 {
			return b.firstTry(a, effort, running)
		}
		if rate := gamma(random, 0.7+a.Reward) / (seconds + effort.Seconds()/2); rate > highest {
			chosen, highest = a, rate
		}
	}
	return chosen
}

// firstTry returns an arm that has had no task: each gets one, in the plan's order. With long budgets that round can
// outlast the job, so every other task then goes to the arm that is closing the gap fastest.
func (b *bandit) firstTry(untried *arm, effort time.Duration, running []*task) *arm {
	best := slices.MaxFunc(b.Arms, func(a, b *arm) int { return cmp.Compare(a.pace, b.pace) })
	b.repeated = !b.repeated && effort > time.Second && best.pace > 0 &&
		!slices.ContainsFunc(running, func(t *task) bool { return t.ticket.Name == best.Name })
	if b.repeated {
		return best
	}
	return untried
}

// gamma draws from close to a gamma distribution, by the cube-root approximation of Wilson and Hilferty (1931).
func gamma(random *rand.Rand, shape float64) float64 {
	root := 1 - 1/(9*shape) + random.NormFloat64()/math.Sqrt(9*shape)
	return shape * root * root * root
}

// learn updates the arm of a task that has ended. incumbent and bound are the job's, now.
func (b *bandit) learn(t *task, result *wire.Result, incumbent, bound float64) {
	a := b.arm(t.ticket.Name)
	if a == nil || result.End == wire.Stopped {
		return
	}
	for _, other := range b.Arms {
		other.Reward, other.Seconds = memory*other.Reward, memory*other.Seconds
	}
	seconds := max(result.Elapsed, time.Millisecond).Seconds()
	a.Seconds, a.pace = a.Seconds+seconds, 0
	b.Fruitless++
	b.Barren += result.Elapsed
	a.Failures++
	if result.End != wire.Failed {
		a.Failures = 0
	}

	improved := better(t.found, t.centre)
	if improved {
		a.Reward += b.reward(t.centre-t.found, !better(incumbent, t.found))
		gap := min(t.centre-bound, max(math.Abs(t.centre), math.Abs(t.found)))
		if closed := (t.centre - t.found) / gap; a.spec.Needs > 0 && closed >= 0.01 {
			a.pace = closed / seconds
		}
	}
	a.Resized++
	step := max(0.2, 0.8/math.Sqrt(float64(a.Resized)))
	if !result.Outcome.Exhausted {
		step = -step
	}
	if improved {
		step /= 2 // A size that pays is nearly right.
	}
	a.resize(step)
	// Otherwise each arm would spend its first tasks on learning that the model is hard, or that it is easy.
	for _, other := range b.Arms {
		if other != a && other.spec.Alike && a.spec.Alike {
			other.resize(0.6 * step / float64((1+other.Resized)*(1+other.Resized)))
		}
	}
}

func (a *arm) resize(step float64) {
	const limit = 7 // sizes from 0.001 to 0.999
	a.Logit = min(max(a.Logit+step, -limit), limit)
}

// reward is about 1 for a typical gain that gave the incumbent.
func (b *bandit) reward(gain float64, leads bool) float64 {
	switch {
	case !leads:
		return 0.2
	case math.IsInf(gain, 1):
		return 1
	case b.Gain == 0:
		b.Gain = gain
	}
	reward := min(max(math.Sqrt(gain/b.Gain), 0.2), 2)
	b.Gain = math.Pow(b.Gain, 0.7) * math.Pow(gain, 0.3)
	return reward
}

// noteImprovement renews the hope in neighbourhoods, unless the gain is a trifle beside the gap that is left.
func (b *bandit) noteImprovement(now time.Duration, before, after, bound float64) {
	if before-after >= min(1e-3*(after-bound), 1e-5*math.Abs(after)) {
		b.Fruitless, b.Barren, b.Improved = 0, 0, now
	}
}
