// Package share divides a cluster's slots among its jobs. Its functions are pure.
package share

import (
	"cmp"
	"math"
	"slices"
)

// Job is one job's claim on slots. The functions take jobs in the order in which they were submitted.
type Job struct {
	Priority int
	// Want is how many slots the job could use. With zero it gets none.
	Want int
	// Cap is the most that it may have, or zero for no limit.
	Cap int
	// Exclusive says that the job takes Cap slots or none. Admitted says that it has been given them.
	Exclusive, Admitted bool
	// Fresh says that the job has never run, and OnTrial that its trial has begun and is not over.
	Fresh, OnTrial bool
	// Share is what Grant last gave the job. Held counts its tasks, those that are being stopped too.
	Share, Held int
}

func (j Job) limit() int {
	switch {
	case j.Want == 0:
		return 0
	case j.Cap == 0:
		return math.MaxInt
	}
	return j.Cap
}

// Demand is the number of slots that the job asks for.
func (j Job) Demand() int {
	if j.Exclusive {
		return j.limit()
	}
	return min(j.Want, j.limit())
}

// Divide returns each job's due, and the index of the job whose slot is for a trial, or -1.
//
// Exclusive jobs keep what they were given. The other slots go to the levels of priority from the top. Within a level
// the jobs that can share get max-min fair parts, with earlier jobs first where the slots do not go round, and exclusive
// jobs then start in order in what is left. Slots that nobody asks for are lent out, as a demand is only an estimate.
func Divide(slots int, jobs []Job) (due []int, trial int) {
	due = make([]int, len(jobs))
	free := slots
	// In a cluster that has shrunk, a job that still has its tasks goes before one that has lost them.
	for _, working := range []bool{true, false} {
		for i, job := range jobs {
			if job.Exclusive && job.Admitted && (job.Held > 0) == working && job.Demand() <= free {
				due[i] = job.Demand()
				free -= due[i]
			}
		}
	}

	ranked := make([]int, len(jobs))
	for i := range ranked {
		ranked[i] = i
	}
	slices.SortStableFunc(ranked, func(a, b int) int { return cmp.Compare(jobs[b].Priority, jobs[a].Priority) })
	blocked := false
	for rest := ranked; len(rest) > 0; {
		size := slices.IndexFunc(rest, func(i int) bool { return jobs[i].Priority != jobs[rest[0]].Priority })
		if size < 0 {
			size = len(rest)
		}
		free = fill(due, free, jobs, rest[:size], Job.Demand)
		for _, i := range rest[:size] {
			// A job that is too large for the whole cluster holds up no other.
			if need := jobs[i].Demand(); jobs[i].Exclusive && due[i] == 0 && need <= slots {
				blocked = blocked || need > free
				if !blocked {
					due[i], free = need, free-need
				}
			}
		}
		rest = rest[size:]
	}
	fill(due, free, jobs, ranked, Job.limit)
	return due, lendForTrial(due, jobs, ranked)
}

// fill deals slots evenly to those of the chosen jobs that can share, each up to its ceiling, and returns the rest.
func fill(due []int, free int, jobs []Job, chosen []int, ceiling func(Job) int) int {
	satisfied := func(i int) bool { return jobs[i].Exclusive || due[i] >= ceiling(jobs[i]) }
	for unsatisfied := slices.DeleteFunc(slices.Clone(chosen), satisfied); len(unsatisfied) > 0 && free > 0; unsatisfied = slices.DeleteFunc(unsatisfied, satisfied) {
		portion := max(1, free/len(unsatisfied))
		for _, i := range unsatisfied {
			extra := min(portion, ceiling(jobs[i])-due[i], free)
			due[i], free = due[i]+extra, free-extra
		}
	}
	return free
}

// lendForTrial moves one slot to the job that is on trial, or else to the first that has never run and has no slot.
// The slot comes from the last job in rank that shares and has one, unless that job has a higher priority.
func lendForTrial(due []int, jobs []Job, ranked []int) int {
	lender := -1
	for _, i := range ranked {
		if !jobs[i].Exclusive && due[i] > 0 {
			lender = i
		}
	}
	chosen := -1
	for _, i := range ranked {
		job := jobs[i]
		eligible := lender >= 0 && job.Priority >= jobs[lender].Priority && !job.Exclusive && job.Want > 0 && due[i] == 0
		if eligible && (job.OnTrial || job.Fresh && chosen < 0) {
			chosen = i
		}
	}
	if chosen >= 0 {
		due[lender]--
		due[chosen]++
	}
	return chosen
}

// Grant returns how much of its due each job may use now. A job gives slots up at once, but gains them only when the
// tasks of other jobs have left them. So its tasks do not wait in the queue while its clock runs.
func Grant(slots int, jobs []Job, due []int) []int {
	shares := make([]int, len(jobs))
	free := slots
	for i, job := range jobs {
		shares[i] = min(due[i], max(job.Share, job.Held))
		free -= max(shares[i], job.Held)
	}
	for i, job := range jobs {
		extra := min(due[i]-shares[i], max(free, 0))
		free -= extra
		if !job.Exclusive || shares[i] > 0 || extra == due[i] {
			shares[i] += extra
		}
	}
	return shares
}
