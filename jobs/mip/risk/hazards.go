package risk

// The limits from which a number is risky.
const (
	// bigM is the ratio to a row's smallest coefficient from which an integer that is off by 1e-6 makes a tenth
	// of a unit. A coefficient of this size does the same to the row itself.
	bigM = 1e5
	// wideRow is the ratio between a row's coefficients from which the tolerance on one variable hides a unit of another.
	wideRow = 1e6
	// huge is the size from which floats are spaced by more than 1e-7.
	huge = 1e9
	// tinyEntry is the size up to which solvers drop a coefficient.
	tinyEntry = 1e-9
	// tiny is the size up to which a whole row, or a column's range, is within ten times the tolerance.
	tiny = 1e-5
	// tinyCost is ten times the tolerance on reduced costs.
	tinyCost = 1e-6
	// wideCosts is the ratio between costs from which the rounding of one hides the other.
	wideCosts = 1e10
	// Two rows are nearly parallel if their coefficients agree to parallelBits, about 1e-7, but differ by more than
	// rounding explains.
	parallelBits = 23
	roundingOnly = 1e-14
)

type hazard struct{ name, title, advice string }

var (
	bigCoefficient = &hazard{"big_m", "big M",
		"An integer that is off by 1e-6 passes for whole, and here that moves the row by a tenth of a unit or more. " +
			"Use the smallest M that is valid, or bound the row's other variables so that presolve can find it. " +
			"If the number is a weight, count in larger units."}
	wideRange = &hazard{"wide_row", "wide range",
		"The tolerance on the large term hides the small one. Change the variables' units to bring the coefficients " +
			"closer, or drop a term that does not matter."}
	hugeSide = &hazard{"huge_side", "huge side",
		"Floats cannot hold a row of this size to 1e-6. Divide the row by a power of ten, or leave out a side that stands for no limit."}
	hugeBound = &hazard{"huge_bound", "huge bound",
		"Floats cannot tell whether a value of this size is whole or within its bounds. Tighten the bound, count in " +
			"larger units, or leave out a bound that stands for no limit."}
	tinyCoefficient = &hazard{"tiny_coefficient", "tiny coefficient",
		"Solvers take it for zero. Remove it if it is rounding noise, and otherwise count the variable in larger units."}
	tinyRow = &hazard{"tiny_row", "tiny coefficients throughout",
		"The tolerance of 1e-6 lets clearly wrong values pass this row. Multiply it by a power of ten."}
	smallCost = &hazard{"tiny_cost", "tiny cost",
		"Solvers may take it for zero, however far the variable can go. Multiply the objective by a power of ten, or " +
			"count the variable in larger units."}
	largeCost = &hazard{"huge_cost", "huge cost",
		"Its rounding error hides the other costs. Divide the objective by a power of ten. If it ranks one goal " +
			"above another, solve for one goal after the other."}
	nearlyFixed = &hazard{"nearly_fixed", "nearly fixed value",
		"Its whole range is within a few tolerances, so presolve may fix it at either end. Count it in smaller units, or fix it yourself."}
	freeInteger = &hazard{"free_integer", "integer without bounds",
		"Branching on it may never end, and presolve rules are least tried on such columns. Give it bounds."}
	nearlyParallel = &hazard{"nearly_parallel", "nearly parallel coefficients",
		"Where two such rows meet depends on their last digits. Make them exactly parallel if they are meant to be, " +
			"or replace one by their difference, scaled up."}
)
