package hap

import (
	"fmt"
	"slices"
)

// Check implements native.Problem.
func (p *Problem) Check(s *Solution) (objective float64, err error) {
	if len(s.Areas) > int(p.Areas) {
		return 0, fmt.Errorf("there are %d areas, but at most %d are allowed", len(s.Areas), p.Areas)
	}
	areaOf := slices.Repeat([]int{-1}, int(p.Vertices))
	for a, area := range s.Areas {
		if len(area) == 0 {
			return 0, fmt.Errorf("area %d is empty", a)
		}
		for _, v := range area {
			if v < 0 || v >= p.Vertices {
				return 0, fmt.Errorf("there is no vertex %d", v)
			}
			if areaOf[v] >= 0 {
				return 0, fmt.Errorf("vertex %d is listed twice, in areas %d and %d", v, areaOf[v], a)
			}
			areaOf[v] = a
		}
	}
	if v := slices.Index(areaOf, -1); v >= 0 {
		return 0, fmt.Errorf("vertex %d is in no area", v)
	}
	if err := p.checkConnected(s, areaOf); err != nil {
		return 0, err
	}
	loads := make([]float64, len(s.Areas))
	for _, subset := range p.Subsets {
		met := map[int]bool{}
		for _, v := range subset.Vertices {
			if a := areaOf[v]; !met[a] {
				met[a], loads[a] = true, loads[a]+subset.Cost
			}
		}
		objective += float64(len(met)-1) * subset.Cost
	}
	for a, load := range loads {
		if load > p.Limit+p.tolerance() {
			return 0, fmt.Errorf("area %d has a load of %v, above the limit of %v", a, load, p.Limit)
		}
	}
	return objective, nil
}

func (p *Problem) checkConnected(s *Solution, areaOf []int) error {
	inside, reached := make([][]int32, p.Vertices), make([]bool, p.Vertices)
	for _, e := range p.Edges {
		if areaOf[e.From] == areaOf[e.To] {
			inside[e.From], inside[e.To] = append(inside[e.From], e.To), append(inside[e.To], e.From)
		}
	}
	for a, area := range s.Areas {
		for queue := []int32{area[0]}; len(queue) > 0; queue = queue[1:] {
			if v := queue[0]; !reached[v] {
				reached[v] = true
				queue = append(queue, inside[v]...)
			}
		}
		if at := slices.IndexFunc(area, func(v int32) bool { return !reached[v] }); at >= 0 {
			return fmt.Errorf("area %d is not connected: no path within it joins vertices %d and %d", a, area[0], area[at])
		}
	}
	return nil
}
