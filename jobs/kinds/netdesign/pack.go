package netdesign

// offer is what each unit of a demand would gain on an arc.
type offer struct {
	demand, arc  int32
	gain, amount float64
}

// pack solves a continuous knapsack by selection, in linear time. It moves the offers that it takes to the front, and
// returns their number, the amount of the last that does not fit, and the gain.
func pack(offers []offer, room float64) (taken int, spill, gain float64) {
	for end := len(offers); taken < end && room > 0; {
		// Those better than the pivot go before low, and those worse from high on.
		pivot, low, high := offers[(taken+end)/2].gain, taken, end
		amount, sum := 0.0, 0.0
		for i := taken; i < high; {
			switch o := offers[i]; {
			case o.gain > pivot:
				offers[i], offers[low] = offers[low], o
				amount, sum, low, i = amount+o.amount, sum+o.amount*o.gain, low+1, i+1
			case o.gain < pivot:
				high--
				offers[i], offers[high] = offers[high], o
			default:
				i++
			}
		}
		if amount > room {
			end = low
			continue
		}
		for taken, room, gain = low, room-amount, gain+sum; taken < high && room > 0; taken++ {
			part := min(offers[taken].amount, room)
			spill, room, gain = offers[taken].amount-part, room-part, gain+part*pivot
		}
	}
	return taken, spill, gain
}
