package method

import "github.com/coppice-solver/coppice/jobs/kinds/native"

// Improved returns the incumbent if it has arrived and its objective is below *seen, which it then lowers. Otherwise it
// returns nil. So a solver takes in each new incumbent once.
func Improved[S any](r *Run, seen *float64) (*S, error) {
	best := r.Incumbent()
	if best.Data == nil || best.Objective >= *seen {
		return nil, nil
	}
	*seen = best.Objective
	return native.Decode[S](best.Data)
}
