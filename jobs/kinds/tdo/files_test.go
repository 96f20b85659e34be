package tdo

import (
	"reflect"
	"regexp"
	"strings"
	"testing"

	"github.com/coppice-solver/coppice/internal/testkit/kindtest"
	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/jobs/kinds/native"
)

// sample has a tie between A and C, by B or by D, and a longer direct track.
const sample = `"Network Nodes";;;;;;
"Node";"BlockSwap Cost";;;;;
"A";3;;;;;
"B";7;;;;;
"C";11;;;;;
"D";13;;;;;
"E";17;;;;;
;;;;;;
"Blocks";;;;;;
"BlockID";"Origin";"Destination";"# of Cars";"Total Length (Feet)";"Total Tonnage (Tons)";"Shortest Distance (Miles)"
"ac";"A";"C";10;1000;1500;1
"ab";"A";"B";20;2000;500;1
"bc";"B";"C";30;3000;2500;1
"cb";"C";"B";40;4000;100;
"lost";"A";"E";5;500;500;n/a
;;;;;;
"Network";;;;;;
"Origin";"Destination";"Distance";"Max Train Length(Feet)";"Max Tonnage (Tons)";"Max # of Trains";
"A";"B";10;4500;4000;2;
"B";"C";20;4000;4000;2;
"A";"D";14.9;9000;1900;2;
"D";"C";15.1;9000;9000;2;
"A";"C";30.1;9000;9000;2;
;;;;;;
"Crew Segments";;;;;;
"Node1";"Node2";;;;;
"A";"C";;;;;
"B";"A";;;;;
"B";"C";;;;;
;;;;;;
"Parameters";;;;;;
"Parameters";"Values";;;;;
"Crew Imbalance Penalty per imbalance";60;;;;;
"Train Imbalance Penalty per imbalance";90;;;;;
"Train travel cost per mile";2;;;;;
"Car travel cost per mile";0.5;;;;;
"Cost per work event";35;;;;;
"Maximum Blocks per train";3;;;;;
"Maximum Block swaps per block";1;;;;;
"Maximum intermediate work events per train";1;;;;;
"Train start Cost";100;;;;;
"Missed cost per railcar";1000;;;;;
`

// plan runs A B C and C B A B. Block ac takes the second train from its third position, and swaps to the first at B.
const plan = `"trains": [{"runs": [["A","B","C"]]}, {"runs": [["C","B","A"], ["A","B"]]}], "blocks": [
{"block": "ac", "legs": [{"train": 1, "board": 2, "alight": 3}, {"train": 0, "board": 1, "alight": 2}]},
{"block": "ab", "legs": [{"train": 0, "board": 0, "alight": 1}]},
{"block": "bc", "legs": [{"train": 0, "board": 1, "alight": 2}]}, {"block": "cb", "legs": []}]`

func TestCostsTermByTerm(t *testing.T) {
	const lost = 5 * 1000
	for fields, want := range map[string]Costs{
		`"trains": [], "blocks": []`: {MissedCars: 105 * 1000},
		strings.Replace(plan, "cb", "lost", 1): {
			TrainStarts: 2 * 100, TrainTravel: 2 * (30 + 40), WorkEvents: 2 * 35, CarTravel: 0.5 * (10*30 + 20*10 + 30*20), Swaps: 7,
			CrewImbalance: 60, TrainImbalance: 2 * 90, MissedCars: 40*1000 + lost,
		},
		// A round trip leaves no train out of place, but three crews.
		`"trains": [{"runs": [["B","C"], ["C","D","A"], ["A","B"]]}], "blocks": [{"block": "ab", "legs": [{"train": 0, "board": 3, "alight": 4}]}]`: {
			TrainStarts: 100, TrainTravel: 2 * 60, WorkEvents: 35, CarTravel: 0.5 * 20 * 10, CrewImbalance: 3 * 60, MissedCars: 80*1000 + lost,
		},
		// Two empty trains the same way, and one block that stays aboard from one run to the next.
		`"trains": [{"runs": [["A","D","C"]]}, {"runs": [["A","D","C"]]}, {"runs": [["A","B"], ["B","C"]]}],
		"blocks": [{"block": "ac", "legs": [{"train": 2, "board": 0, "alight": 2}]}]`: {
			TrainStarts: 3 * 100, TrainTravel: 2 * 90, CarTravel: 0.5 * 10 * 30, CrewImbalance: 4 * 60, TrainImbalance: 6 * 90, MissedCars: 90*1000 + lost,
		},
	} {
		claim, err := kindtest.Read(t, Kind, sample).ReadSolution("file", kindtest.SolutionFile(Kind, fields))
		if err != nil {
			t.Fatal(err)
		}
		solution, _ := native.Decode[Solution](claim.Solution)
		report, err := parse(t, sample).audit(solution)
		total, _ := parse(t, sample).Check(solution)
		sum := want.TrainStarts + want.TrainTravel + want.WorkEvents + want.CarTravel + want.Swaps + want.CrewImbalance + want.TrainImbalance + want.MissedCars
		if err != nil || report.Costs != want || total != sum {
			t.Errorf("%s gives %v, %v and %+v, want %+v", fields, err, total, report, want)
		}
	}
}

func TestRefuses(t *testing.T) {
	solutions := map[string]string{}
	for change, want := range map[string]string{
		`[["A","B","C"]] => []`:                             "train 0: it has no crew run",
		`["A","B","C"] => ["A"]`:                            "fewer than two yards",
		`["A","B","C"] => ["A","X"]`:                        `no yard "X"`,
		`["A","B","C"] => ["A","B","A"]`:                    `passes "A" twice`,
		`["A","B","C"] => ["A","D"]`:                        "no crew segment joins",
		`["A","B","C"] => ["A","D","B"]`:                    `no track joins "D" and "B"`,
		`["A","B","C"] => ["A","C"]`:                        "takes 30.1 miles",
		`["A","B"]] => ["B","A"]]`:                          `run 1 starts at "B"`,
		`["A","B"]] => ["A","B"], ["B","A"], ["A","B"]]`:    `3 trains pass from "A" to "B", and the most is 2`,
		`"cb" => "ab"`:                                      "listed twice",
		`"cb" => "zz"`:                                      `no block "zz"`,
		`"train": 1 => "train": 2`:                          "no train 2",
		`"alight": 3 => "alight": 4`:                        "must go forward",
		`"alight": 3 => "alight": 2`:                        "must go forward",
		`"board": 2 => "board": 1`:                          `boards at "B", but the block is at "A"`,
		`0, "alight": 1 => 0, "alight": 2`:                  `ends at "C", but its destination is "B"`,
		`3}, => 3}, {"train": 1, "board": 1, "alight": 3},`: "2 swaps, and the most is 1",
		`[]} => [{"train": 1, "board": 0, "alight": 1}]}`:   "train 1 has 2 work events",
		`[]} => [{"train": 1, "board": 0, "alight": 3}]}`:   `train 1 to 5000 feet from "A" to "B"`,
	} {
		from, to, _ := strings.Cut(change, " => ")
		solutions[strings.Replace(plan, from, to, 1)] = want
	}
	kindtest.Refuses(t, Kind, sample, solutions)
	kindtest.Refuses(t, Kind, strings.Replace(sample, "4000;4000", "4000;3999.9", 1), map[string]string{plan: "4000 tons"})
	kindtest.Refuses(t, Kind, strings.Replace(sample, `train";3`, `train";2`, 1), map[string]string{plan: "train 0 carries 3 blocks"})

	instance := kindtest.Vary(t, Kind, kindtest.Read(t, Kind, sample), jobs.Options{"track_limit": "two_way"})
	claim, _ := instance.ReadSolution("file", kindtest.SolutionFile(Kind, plan))
	if _, err := instance.Check(claim.Solution); err == nil || !strings.Contains(err.Error(), "3 trains pass between") {
		t.Errorf("a two-way limit gives %v", err)
	}
}

func TestReadsWhatSpreadsheetsSave(t *testing.T) {
	want := parse(t, sample)
	for name, changes := range map[string][]string{
		"commas":                  {";", ","},
		"tabs":                    {";", "\t", `"`, ""},
		"decimal commas":          {".", ","},
		"tabs and decimal commas": {";", "\t", ".", ","},
		"commas for both":         {";", ",", "14.9", `"14,9"`, "15.1", `"15,1"`, "30.1", `"30,1"`, "0.5", `"0,5"`},
		"no padding":              {";;;;;;", "", ";;;;;", "", ";\n", "\n"},
		"spaces":                  {";", " ; "},
		"a caption":               {`"Network Nodes"`, "sep=;\nSpring plan, 2nd draft\n\nNETWORK NODES"},
		"notes":                   {`"Node";`, "# draft\nas of May;;\nNode;", `"C";11`, "# closes soon\nC;11"},
		"thousands":               {"10;4500;4000", "10;4,500;4 000", "20;4000;4000", "20;4,000;4'000", "9000", "9,000", "1900", "1,900"},
		"German thousands":        {"4500", "4.500", ";4000;4000", ";4.000;4000,0", "9000;9000", "9.000;9000", "9000;1900", "9.000;1900", ".", ","},
		"other headers":           {"Node1", "From yard", "Node2", "To yard", `"Distance"`, "Distance (Miles)", "BlockID", "block"},
		"a segment twice":         {`"B";"A";;`, "B;A\nA;B;;"},
		"columns in another order": {
			`"Node";"BlockSwap Cost"`, "swap cost;Node", `"A";3`, "3;A", `"B";7`, "7;B", `"C";11`, "11;C", `"D";13`, "13;D", `"E";17`, "17;E",
		},
	} {
		file := strings.NewReplacer(changes...).Replace(sample)
		if got, err := read("file", strings.NewReader(file)); err != nil || !reflect.DeepEqual(got, want) || !Kind.Recognises("file", []byte(file)) {
			t.Errorf("%s: %v, %+v", name, err, got)
		}
	}
	if again := parse(t, text(want)); !reflect.DeepEqual(again, want) {
		t.Errorf("written and read again: %+v", again)
	}
}

func TestRejects(t *testing.T) {
	parameters := regexp.MustCompile(`(?s)"Parameters".*`).FindString(sample)
	kindtest.Rejects(t, Kind, sample, map[string]string{
		`"B";7 => "A";7`:                          `file:4: yard "A" is on line 3 already`,
		`"ab";"A" => "ac";"A"`:                    `file:12: block "ac" is on line 11`,
		`"ab";"A" => "ab";"X"`:                    `yard "X" is not in the section`,
		`"B";7 => "B";`:                           `"BlockSwap Cost" is empty`,
		`"B";7 => "B";-7`:                         "must be from 0",
		`"B";7 => "B";seven`:                      "not a number",
		`"B";7 => "B";1,2,3`:                      "not a number",
		`"B";7 => "B";1e999`:                      "must be from 0",
		`"B";7; => "B";7;8`:                       "3 cells and its header has 2",
		`"B";7 => "B;7`:                           "file:4:",
		`"B";20;2000 => "B";20.5;2000`:            "not a whole number",
		`14.9 => 14,900`:                          `file:21: Distance is "14,900", which may mean 14.9 or 14900`,
		`"D";"C";15.1 => "D";"A";15.1`:            "line 21 has a track between these yards",
		`"D";"C";15.1 => "D";"D";15.1`:            "both ends",
		`"# of Cars" => "Wagons"`:                 `no column "# of Cars"`,
		`"Crew Segments" => "Blocks"`:             "comes twice",
		`Train start Cost => Start`:               `no parameter "Start"`,
		`Train start Cost => Cost per work event`: "on line 37 already",
		`"Train start Cost";100 => `:              `"Train start Cost" is missing`,
		parameters + " => ":                       `the section "Parameters" is missing`,
		sample + " => a;b":                        "there is no section",
	})
	kindtest.Rejects(t, Kind, strings.ReplaceAll(sample, ";", ","), map[string]string{"0.5 => 0,5": "a number with a comma needs quotes"})
	whole := strings.NewReplacer("14.9", "15", "15.1", "15", "30.1", "31", "0.5", "1").Replace(sample)
	kindtest.Rejects(t, Kind, whole, map[string]string{"4500 => 4.500": "may mean 4.5 or 4500"})
}
