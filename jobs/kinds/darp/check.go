package darp

import (
	"errors"
	"fmt"
	"math"
)

// slack is the error that a solution's times may have, in ticks.
const slack = 1e-3

// Check implements native.Problem.
func (p *Problem) Check(s *Solution) (objective float64, err error) {
	used, visited := map[int]bool{}, map[int]bool{}
	for _, route := range s.Routes {
		if route.Vehicle < 0 || route.Vehicle >= p.vehicles() {
			return 0, fmt.Errorf("there is no vehicle %d; the %d vehicles count from 0", route.Vehicle, p.vehicles())
		}
		if used[route.Vehicle] {
			return 0, fmt.Errorf("vehicle %d has two routes", route.Vehicle)
		}
		used[route.Vehicle] = true
		run := 0
		for before := route.Vehicle; before >= p.Fleet[run].Count; run++ {
			before -= p.Fleet[run].Count
		}
		if err := p.checkRoute(route, p.Fleet[run], visited); err != nil {
			return 0, fmt.Errorf("vehicle %d: %w", route.Vehicle, err)
		}
	}
	return float64(-len(visited) / 2), nil
}

func (p *Problem) checkRoute(route Route, vehicle Vehicles, visited map[int]bool) error {
	n, last := p.requests(), len(route.Stops)-1
	if last < 1 || route.Stops[0] != 0 || route.Stops[last] != 2*n+1 {
		return fmt.Errorf("a route must start at stop 0 and end at stop %d", 2*n+1)
	}
	if len(route.Times) != len(route.Stops) {
		return fmt.Errorf("there are %d times for %d stops", len(route.Times), len(route.Stops))
	}
	load, boarded := 0, map[int]float64{}
	for k, i := range route.Stops {
		if k > 0 && k < last {
			if i < 1 || i > 2*n || visited[i] {
				return fmt.Errorf("stop %d belongs to no request, or is visited twice", i)
			}
			visited[i] = true
		}
		stop, time := p.Stops[i], route.Times[k]*ticks
		if inside := time >= float64(stop.Earliest)-slack && time <= float64(stop.Latest)+slack; !inside {
			return fmt.Errorf("stop %d is served at %g, outside its window", i, route.Times[k])
		}
		if k > 0 {
			before := p.Stops[route.Stops[k-1]]
			dx, dy := stop.X-before.X, stop.Y-before.Y
			distance := float64(ticks * math.Sqrt(float64(dx*dx)+float64(dy*dy)))
			travel := math.Round(distance)
			if p.RoundUp {
				travel = math.Ceil(distance - 1e-9)
			}
			if arrival := route.Times[k-1]*ticks + float64(before.Service) + travel; time < arrival-slack {
				return fmt.Errorf("stop %d is served at %g, before the vehicle arrives at %.2f", i, route.Times[k], arrival/ticks)
			}
		}
		load += stop.Load
		if load > vehicle.Capacity {
			return fmt.Errorf("the load of %d at stop %d is above the capacity of %d", load, i, vehicle.Capacity)
		}
		if i >= 1 && i <= n {
			boarded[i] = time + float64(stop.Service)
		} else if i > n && i <= 2*n {
			since, aboard := boarded[i-n]
			if !aboard {
				return fmt.Errorf("request %d is dropped off, but has not been picked up", i-n)
			}
			delete(boarded, i-n)
			if time-since > float64(p.RideLimit)+slack {
				return fmt.Errorf("request %d rides for %.2f, longer than the limit", i-n, (time-since)/ticks)
			}
		}
	}
	if len(boarded) > 0 {
		return errors.New("a request is picked up, but not dropped off")
	}
	if duration := route.Times[last] - route.Times[0]; duration*ticks > float64(vehicle.Duration)+slack {
		return fmt.Errorf("the route takes %.2f, longer than the limit", duration)
	}
	return nil
}
