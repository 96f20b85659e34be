package share

import (
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func TestDivide(t *testing.T) {
	big := Job{Want: 100}
	fresh := Job{Want: 1, Fresh: true}
	run := func(slots int) Job { return Job{Want: 1, Cap: slots, Exclusive: true, Fresh: true} }
	running := Job{Want: 1, Cap: 2, Exclusive: true, Admitted: true, Held: 2}
	for _, c := range []struct {
		name  string
		slots int
		jobs  []Job
		want  []int
	}{
		{"a small demand is met and the rest shared", 10, []Job{big, {Want: 1}, big}, []int{5, 1, 4}},
		{"a higher priority takes all it wants", 8, []Job{big, {Want: 6, Priority: 1}}, []int{2, 6}},
		{"a cap holds", 8, []Job{{Want: 100, Cap: 3}}, []int{3}},
		{"idle slots are lent out", 8, []Job{{Want: 1}, {}}, []int{8, 0}},
		{"earlier jobs keep their slots", 2, []Job{big, big, big}, []int{1, 1, 0}},
		{"one new job gets a trial", 1, []Job{big, fresh, fresh}, []int{0, 1, 0}},
		{"a trial is not cut short by another", 1, []Job{big, fresh, {Want: 1, OnTrial: true}}, []int{0, 0, 1}},
		{"no trial at the cost of a higher priority", 1, []Job{{Want: 1, Priority: 1}, fresh}, []int{1, 0}},
		{"an exclusive job is not preempted", 2, []Job{running, {Want: 9, Priority: 9, Fresh: true}}, []int{2, 0}},
		{"exclusive jobs start in order", 4, []Job{run(3), run(2), run(1)}, []int{3, 0, 0}},
		{"one that can never start holds up none", 4, []Job{run(5), run(2)}, []int{0, 2}},
		{"an exclusive job takes no trial", 1, []Job{big, run(1)}, []int{1, 0}},
		{"it displaces a lower priority", 2, []Job{{Want: 9, Priority: -1}, run(2)}, []int{0, 2}},
		{"the run that lost its worker waits", 2, []Job{{Want: 1, Cap: 2, Exclusive: true, Admitted: true}, running}, []int{0, 2}},
	} {
		if got, _ := Divide(c.slots, c.jobs); !slices.Equal(got, c.want) {
			t.Errorf("%s: got %v, want %v", c.name, got, c.want)
		}
	}
}

func cluster(t *rapid.T) (int, []Job) {
	job := rapid.Custom(func(t *rapid.T) Job {
		number := func(name string, most int) int { return rapid.IntRange(0, most).Draw(t, name) }
		j := Job{Priority: number("priority", 2), Want: number("want", 12), Cap: number("cap", 6), Held: number("held", 4)}
		j.Exclusive, j.Fresh = j.Cap > 0 && number("exclusive", 2) == 0, number("fresh", 1) == 0
		j.Admitted = j.Exclusive && !j.Fresh
		return j
	})
	return rapid.IntRange(0, 20).Draw(t, "slots"), rapid.SliceOfN(job, 0, 12).Draw(t, "jobs")
}

func sum(numbers []int) (total int) {
	for _, n := range numbers {
		total += n
	}
	return total
}

func TestDuesAreFair(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		slots, jobs := cluster(t)
		for i := range jobs {
			jobs[i].Fresh = false
		}
		due, trial := Divide(slots, jobs)
		if sum(due) > slots || trial >= 0 {
			t.Fatalf("dues %v and trial %d on %d slots", due, trial, slots)
		}
		var admitted int
		for _, job := range jobs {
			if job.Admitted {
				admitted += job.Demand()
			}
		}
		for i, a := range jobs {
			switch {
			case due[i] > a.limit():
				t.Fatalf("job %d is over its cap in %v", i, due)
			case a.Exclusive && due[i] != a.Demand() && (due[i] > 0 || a.Admitted && admitted <= slots):
				t.Fatalf("exclusive job %d is short in %v", i, due)
			case !a.Exclusive && due[i] < a.limit() && sum(due) < slots:
				t.Fatalf("a slot idles that job %d could have, in %v", i, due)
			case a.Exclusive || due[i] >= a.Demand():
				continue
			}
			for k, b := range jobs {
				// Of two equals, the earlier may have the odd slot.
				most := due[i]
				if k < i {
					most++
				}
				if !b.Admitted && (due[k] > b.Demand() || b.Priority < a.Priority && due[k] > 0 || b.Priority == a.Priority && due[k] > most) {
					t.Fatalf("job %d has a slot that job %d should have, in %v", k, i, due)
				}
			}
		}
	})
}

func TestTrialMovesOneSlot(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		slots, jobs := cluster(t)
		due, trial := Divide(slots, jobs)
		old := slices.Clone(jobs)
		for i := range old {
			old[i].Fresh = false
		}
		plain, _ := Divide(slots, old)
		for i, job := range jobs {
			switch change := due[i] - plain[i]; {
			case i == trial && (plain[i] != 0 || due[i] != 1 || !job.Fresh || job.Exclusive),
				i != trial && change != 0 && (trial < 0 || change != -1 || job.Exclusive || job.Priority > jobs[trial].Priority),
				sum(due) != sum(plain):
				t.Fatalf("the trial of job %d turns %v into %v", trial, plain, due)
			}
		}
	})
}

func TestGrantWaitsForSlotsToBeLeft(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		slots, jobs := cluster(t)
		due, _ := Divide(slots, jobs)
		shares := Grant(slots, jobs, due)
		var before, after int
		for i, job := range jobs {
			before, after = before+job.Held, after+max(shares[i], job.Held)
			if shares[i] > due[i] || shares[i] < min(due[i], job.Held) || job.Exclusive && job.Held == 0 && shares[i]%job.Cap != 0 {
				t.Fatalf("job %d gets %d of its %d", i, shares[i], due[i])
			}
			jobs[i].Share, jobs[i].Held = shares[i], min(job.Held, shares[i])
		}
		if after > max(slots, before) {
			t.Fatalf("shares %v promise %d of %d slots", shares, after, slots)
		}
		if later := Grant(slots, jobs, due); !slices.Equal(later, due) {
			t.Fatalf("once the surplus tasks have ended the shares are %v, not %v", later, due)
		}
	})
}
