package example

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/combin"

	"github.com/coppice-solver/coppice/internal/testkit/kindtest"
)

func TestRandomCitiesMatchEnumeration(t *testing.T) {
	kindtest.Agree(t, Kind, 10, []string{"subtours"}, func(random *rand.Rand) kindtest.Case {
		var text strings.Builder
		n, optimum := 3+random.IntN(5), math.Inf(1)
		_ = generate(n)(random, &text)
		p, _ := read("file", strings.NewReader(text.String()))
		for _, order := range combin.Permutations(n, n) {
			var s Solution
			for _, city := range order {
				s.Order = append(s.Order, int32(city))
			}
			length, _ := p.Check(&s)
			optimum = min(optimum, length)
		}
		return kindtest.Case{Text: text.String(), Optimum: optimum}
	})
}

func TestTiny(t *testing.T) { kindtest.Tiny(t, Kind, []string{"subtours"}) }

func TestFaultsAreNamed(t *testing.T) {
	const triangle = "{\"kind\": \"tour\", \"version\": 1,\n\"cities\": [[0, 0], [3, 0], [0, 4]]}"
	kindtest.Rejects(t, Kind, triangle, map[string]string{", [0, 4] => ": "file:2: cities: a round trip needs three"})
	kindtest.Refuses(t, Kind, triangle, map[string]string{`"order": [0, 1]`: "2 stops for 3 cities", `"order": [0, 1, 1]`: "visited twice"})
}
