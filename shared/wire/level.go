package wire

// Level says what a proof rests on. Each level is stronger than the one before it.
type Level uint8

// The values are part of the wire format and of checkpoints.
const (
	// Unconfirmed is one route in floating point, such as HiGHS alone.
	Unconfirmed Level = iota
	// Confirmed is two routes in floating point that agree, and that share no presolve and no cuts.
	Confirmed
	// Safe is our own engines alone, with bounds and reductions that allow for rounding.
	Safe
	// Exact is rational or integer arithmetic on the instance as submitted.
	Exact
)

// String gives the word that users see. A level from a later release reads as the weakest.
func (l Level) String() string {
	switch l {
	case Confirmed:
		return "confirmed"
	case Safe:
		return "safe"
	case Exact:
		return "exact"
	default:
		return "unconfirmed"
	}
}
