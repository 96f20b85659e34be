package branching

import (
	"fmt"
	"math"
)

var inf = math.Inf(1)

// BoundChange confines a column to a range, on top of the bounds that it has. Nodes store it in this form.
type BoundChange struct {
	_            struct{} `cbor:",toarray"`
	Col          int32
	Lower, Upper float64
}

// CheckColumns returns an error if a change names a column outside a model of so many.
func CheckColumns(changes []BoundChange, columns int) error {
	for _, change := range changes {
		if change.Col < 0 || int(change.Col) >= columns {
			return fmt.Errorf("it is for another model, as it names column %d of %d", change.Col, columns)
		}
	}
	return nil
}

// Branch is one side of a branching on a column.
type Branch struct {
	BoundChange
	Direction Direction
	// Distance is how far the branch moves the column from its value in the LP.
	Distance float64
}

// Branches returns the two sides of an integer column's value, by Direction. Together they hold every whole number.
func Branches(col int32, value float64) [2]Branch {
	floor := math.Floor(value)
	return [2]Branch{
		{BoundChange{Col: col, Lower: -inf, Upper: floor}, Down, value - floor},
		{BoundChange{Col: col, Lower: floor + 1, Upper: inf}, Up, floor + 1 - value},
	}
}
