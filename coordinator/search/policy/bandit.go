package policy

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/shared/wire"
)

// Bandit chooses the next neighbourhood by its recent gain per second, and sizes it so that about half of its tasks
// search it out. The scheme follows adaptive LNS as in Hendel (2022) and in CP-SAT.
type Bandit struct {
	Arms []*arm `cbor:"1,keyasint"`
	// Gain is a running mean of the gains of successful tasks: the yardstick for rewards.
	Gain float64 `cbor:"2,keyasint,omitempty"`
	// Fruitless counts the neighbourhood tasks since the last improvement that mattered, and Barren is their slot time.
	Fruitless int           `cbor:"3,keyasint,omitempty"`
	Barren    time.Duration `cbor:"4,keyasint,omitempty"`
	// Improved is the time of that improvement.
	Improved time.Duration `cbor:"5,keyasint,omitempty"`

	tuning BanditTuning
	// repeated says that the last first try was put off; see firstTry.
	repeated bool
}

type arm struct {
	Name string `cbor:"1,keyasint"`
	// Logit is the size on a scale without ends, where equal steps suit sizes near 0, 1/2 and 1 alike.
	Logit   float64 `cbor:"2,keyasint"`
	Resized int     `cbor:"3,keyasint,omitempty"`
	// Reward and Seconds are sums that fade by BanditTuning.Decay.
	Reward   float64 `cbor:"4,keyasint,omitempty"`
	Seconds  float64 `cbor:"5,keyasint,omitempty"`
	Failures int     `cbor:"6,keyasint,omitempty"`

	spec jobs.Neighbourhood
	// pace is the share of the gap that its last task closed in each second, and zero if that was a trifle.
	pace float64
}

func (a *arm) size() float64 { return 1 / (1 + math.Exp(-a.Logit)) }

func (b *Bandit) mayPull(a *arm, solutions int) bool {
	return a.Failures < b.tuning.MaxFailures && a.spec.Needs <= solutions && (solutions == 0 || !a.spec.FirstOnly)
}

// enrol makes the arms those of the plan, and keeps what is known of each. A later release may plan other ones.
func (b *Bandit) enrol(specs []jobs.Neighbourhood, tuning BanditTuning) {
	arms := make([]*arm, len(specs))
	for i, spec := range specs {
		arms[i] = b.arm(spec.Name)
		if arms[i] == nil {
			size := min(max(spec.Size, tuning.LeastSize), 1-tuning.LeastSize)
			arms[i] = &arm{Name: spec.Name, Logit: math.Log(size / (1 - size))}
		}
		arms[i].spec = spec
	}
	b.Arms, b.tuning = arms, tuning
}

func (b *Bandit) arm(name string) *arm {
	if at := slices.IndexFunc(b.Arms, func(a *arm) bool { return a != nil && a.Name == name }); at >= 0 {
		return b.Arms[at]
	}
	return nil
}

func (b *Bandit) usable(solutions int) bool {
	return slices.ContainsFunc(b.Arms, func(a *arm) bool { return b.mayPull(a, solutions) })
}

// choose is Thompson sampling: it treats each arm's rewards as a Poisson process in time, draws a rate from what is
// known of it, and takes the highest. Running tasks count as spent, so that slots filled at once get different arms.
func (b *Bandit) choose(random *rand.Rand, solutions int, effort time.Duration, running []Task) *arm {
	var chosen *arm
	highest := -inf
	for _, a := range b.Arms {
		if !b.mayPull(a, solutions) {
			continue
		}
		seconds := a.Seconds
		for _, t := range running {
			if t.Name == a.Name {
				seconds += b.tuning.RunningShare * t.Budget.Seconds()
			}
		}
		if seconds == 0 {
			return b.firstTry(a, effort, running)
		}
		rate := gamma(random, b.tuning.PriorReward+a.Reward) / (seconds + b.tuning.PriorEfforts*effort.Seconds())
		if rate > highest {
			chosen, highest = a, rate
		}
	}
	return chosen
}

// firstTry returns an arm that has had no task: each gets one, in the plan's order. With long budgets that round can
// outlast the job, so every other task then goes to the arm that is closing the gap fastest.
func (b *Bandit) firstTry(untried *arm, effort time.Duration, running []Task) *arm {
	best := slices.MaxFunc(b.Arms, func(a, b *arm) int { return cmp.Compare(a.pace, b.pace) })
	b.repeated = !b.repeated && effort > b.tuning.LongEffort && best.pace > 0 && !slices.ContainsFunc(running, named(best.Name))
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

// learn updates the arm of a task that has ended by itself.
func (b *Bandit) learn(e Ended) {
	t, a := e.Task, b.arm(e.Task.Name)
	if a == nil {
		return
	}
	for _, other := range b.Arms {
		other.Reward *= b.tuning.Decay
		other.Seconds *= b.tuning.Decay
	}
	seconds := max(e.Elapsed, time.Millisecond).Seconds()
	a.Seconds += seconds
	a.pace = 0
	b.Fruitless++
	b.Barren += e.Elapsed
	a.Failures++
	if e.End != wire.Failed {
		a.Failures = 0
	}

	improved := wire.Better(t.Found, t.Centre)
	if improved {
		a.Reward += b.reward(t.Centre-t.Found, !wire.Better(e.Incumbent, t.Found))
		gap := min(t.Centre-e.Tree.Root().Bound(), max(math.Abs(t.Centre), math.Abs(t.Found)))
		if closed := (t.Centre - t.Found) / gap; a.spec.Needs > 0 && closed >= b.tuning.Pays {
			a.pace = closed / seconds
		}
	}
	b.resize(a, e.Exhausted, improved)
}

// resize grows an arm that was searched out and shrinks one that was not, and with it those that are alike.
func (b *Bandit) resize(a *arm, exhausted, improved bool) {
	a.Resized++
	step := max(b.tuning.LeastStep, b.tuning.FirstStep/math.Sqrt(float64(a.Resized)))
	if !exhausted {
		step = -step
	}
	if improved {
		step *= b.tuning.PayingStep
	}
	b.move(a, step)
	for _, other := range b.Arms {
		if other != a && other.spec.Alike && a.spec.Alike {
			b.move(other, b.tuning.AlikeStep*step/float64((1+other.Resized)*(1+other.Resized)))
		}
	}
}

func (b *Bandit) move(a *arm, step float64) {
	a.Logit = min(max(a.Logit+step, -b.tuning.MostLogit), b.tuning.MostLogit)
}

// reward is about 1 for a typical gain that gave the incumbent.
func (b *Bandit) reward(gain float64, leads bool) float64 {
	switch {
	case !leads:
		return b.tuning.LeastReward
	case math.IsInf(gain, 1):
		return 1
	case b.Gain == 0:
		b.Gain = gain
	}
	reward := min(max(math.Sqrt(gain/b.Gain), b.tuning.LeastReward), b.tuning.MostReward)
	b.Gain = math.Pow(b.Gain, 1-b.tuning.GainWeight) * math.Pow(gain, b.tuning.GainWeight)
	return reward
}

// noteImprovement renews the hope in neighbourhoods, unless the gain is a trifle beside the gap that is left.
func (b *Bandit) noteImprovement(e Improved) {
	trifle := min(b.tuning.TrifleOfGap*(e.After-e.Bound), b.tuning.TrifleOfObjective*math.Abs(e.After))
	if e.Before-e.After >= trifle {
		b.Fruitless, b.Barren, b.Improved = 0, 0, e.Now
	}
}
