package api

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"io"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/coordinator"
	"github.com/coppice-solver/coppice/internal/testkit"
	"github.com/coppice-solver/coppice/internal/testkit/toy"
	"github.com/coppice-solver/coppice/shared/board"
	"github.com/coppice-solver/coppice/shared/queue/queuetest"
	"github.com/coppice-solver/coppice/worker"
)

// expectEarlyRefusal sends a file that is refused at its start, and is far larger than the network's buffers.
func expectEarlyRefusal(t *testing.T, s site) {
	t.Helper()
	retried := client.WithOnRetry(func(err error) { t.Errorf("the refusal was lost: %v", err) })
	c := must(client.New(s.http.URL, client.WithToken(s.server.config.Token), retried))(t)
	must(c.Jobs(deadline(t)))(t)
	letter := strings.Repeat("Dear solver,\n", 2<<20)
	for range 3 {
		_, err := c.Submit(deadline(t), client.Spec{Name: "letter.txt"}, strings.NewReader(letter), nil)
		expectCode(t, err, client.CodeInvalidInput, "letter.txt")
	}
}

func TestAJobFromUploadToSolution(t *testing.T) {
	t.Parallel()
	s, ctx, knapsack := startSite(t, ServerConfig{}, JobsConfig{}), deadline(t), toy.Generate(1, 18)
	var packed bytes.Buffer
	packer := gzip.NewWriter(&packed)
	must(packer.Write(knapsack.Text()))(t)
	packer.Close()
	spec := client.Spec{Name: "sack <1>.txt.gz", Gap: new(0.0), Seed: 7, Priority: 2, TimeLimit: 600}
	id := must(s.Submit(ctx, spec, &packed, nil))(t).ID

	var last client.Job
	job := must(s.Watch(ctx, id, func(job client.Job) { last = job }))(t)
	if job.Status != client.StatusOptimal || last.Status != job.Status || *job.Objective != knapsack.Optimum() || job.Sense != client.Maximize ||
		job.Name != spec.Name || job.Priority != 2 || job.Settings.Gap != 0 || *job.Settings.TimeLimit != 600 || job.Finished == nil {
		t.Fatalf("got %+v", job)
	}
	file := must(s.Solution(ctx, id))(t)
	claim := must(knapsack.ReadSolution("solution", bytes.NewReader(file)))(t)
	if value := must(knapsack.Check(claim.Solution))(t); -value != knapsack.Optimum() {
		t.Errorf("the solution is worth %v", -value)
	}
	if detail := must(s.Detail(ctx, id))(t); len(detail.Tree) == 0 || len(detail.Strategies) == 0 || len(detail.Timeline) == 0 {
		t.Errorf("got %+v", detail)
	}
	if workers := must(s.Workers(ctx))(t); len(workers) != 1 || workers[0].Slots != 1 {
		t.Errorf("got %+v", workers)
	}
	if metrics := s.do(t, "GET", "/metrics", nil).body; !strings.Contains(metrics, `coppice_jobs{status="optimal"} 1`) {
		t.Errorf("got %s", metrics)
	}
	again := must(s.Submit(ctx, endless, bytes.NewReader(knapsack.Text()), bytes.NewReader(file)))(t)
	if again.Objective == nil || *again.Objective != knapsack.Optimum() || again.Instance.Hash != job.Instance.Hash {
		t.Errorf("with a start it began as %+v", again)
	}
}

func TestPauseResumeCancelDelete(t *testing.T) {
	t.Parallel()
	s, ctx := startSite(t, ServerConfig{}, JobsConfig{}), deadline(t)
	id := s.submit(t, endless, toy.Generate(2, 30)).ID
	s.awaitSolution(t, id)
	if job := must(s.Pause(ctx, id))(t); job.Status != client.StatusPaused || len(must(s.Solution(ctx, id))(t)) == 0 {
		t.Errorf("got %+v", job)
	}
	if job := must(s.Resume(ctx, id))(t); job.Status == client.StatusPaused || job.Status.Ended() {
		t.Errorf("got %+v", job)
	}
	if job := must(s.Cancel(ctx, id))(t); job.Status != client.StatusCancelled || job.Objective == nil {
		t.Errorf("got %+v", job)
	}
	_, err := s.Pause(ctx, id)
	expectCode(t, err, client.CodeConflict, "cancelled")

	// This job asks for more slots than there are, so it never gets a solution.
	waiting := s.submit(t, client.Spec{Exclusive: true, MaxSlots: 9}, toy.Generate(2, 30)).ID
	_, err = s.Solution(ctx, waiting)
	expectCode(t, err, client.CodeNoSolution, "")
	impatient, leave := context.WithCancel(ctx)
	if job, err := s.Watch(impatient, waiting, func(client.Job) { leave() }); !errors.Is(err, context.Canceled) || job.Status != client.StatusQueued {
		t.Errorf("leaving a watch gave %+v and %v", job, err)
	}
	_, err = s.Watch(ctx, waiting, func(client.Job) { _ = s.Delete(ctx, waiting) })
	expectCode(t, err, client.CodeNotFound, waiting)
	if list := must(s.Jobs(ctx))(t); len(list) != 1 || list[0].ID != id {
		t.Errorf("got %+v", list)
	}
	for _, odd := range []string{"", ".", "..", "../workers", "a b/*.>", id + "?x", id + "/detail"} {
		_, err = s.Job(ctx, odd)
		expectCode(t, err, client.CodeNotFound, "")
	}
}

func TestAKeyMakesOneJob(t *testing.T) {
	t.Parallel()
	s, spec := startSite(t, ServerConfig{}, JobsConfig{}), client.Spec{Key: "run 1"}
	if first, second := s.submit(t, spec, toy.Generate(3, 5)), s.submit(t, spec, toy.Generate(3, 5)); first.ID != second.ID {
		t.Errorf("got the jobs %s and %s", first.ID, second.ID)
	}
	_, err := s.Submit(deadline(t), spec, bytes.NewReader(toy.Generate(4, 5).Text()), nil)
	expectCode(t, err, client.CodeConflict, "run 1")
}

func TestBadSubmissionsAreExplainedAndLeaveNoJob(t *testing.T) {
	t.Parallel()
	s, good := startSite(t, ServerConfig{}, JobsConfig{}), string(toy.Generate(5, 5).Text())
	for _, c := range []struct {
		parts []string
		code  client.Code
		text  string
	}{
		{[]string{"spec", "{}"}, client.CodeInvalidRequest, "in this order"},
		{[]string{"file", good, "spec", `{"time_limit": 1}`}, client.CodeInvalidRequest, "in this order"},
		{[]string{"file", good, "file", good}, client.CodeInvalidRequest, "in this order"},
		{[]string{"start", "1", "file", good}, client.CodeInvalidRequest, "in this order"},
		{[]string{"spec", `{"timelimit": 1}`, "file", good}, client.CodeInvalidRequest, "timelimit"},
		{[]string{"spec", `{} {"gap": 0}`, "file", good}, client.CodeInvalidRequest, "single"},
		{[]string{"spec", `{"gap": 2}`, "file", good}, client.CodeInvalidRequest, "fraction"},
		{[]string{"spec", `{"kind": "chess"}`, "file", good}, client.CodeInvalidRequest, "unknown kind"},
		{[]string{"spec", `{"options": {"log_file": "x"}}`, "file", good}, client.CodeInvalidRequest, "unknown option"},
		{[]string{"file", "Dear solver,"}, client.CodeInvalidInput, "file.txt"},
		{[]string{"file", good, "start", "perhaps"}, client.CodeInvalidInput, "start.txt"},
	} {
		body, contentType := form(t, c.parts...)
		r := s.do(t, "POST", "/v1/jobs", bytes.NewReader(body), "Content-Type", contentType)
		if expectCode(t, &r.refusal, c.code, c.text); r.status != http.StatusBadRequest {
			t.Errorf("%q got %d", c.parts, r.status)
		}
	}
	// The toy's format has no end mark, so only the form can tell that the file is cut off.
	body, contentType := form(t, "file", good)
	for cut := 1; cut < len(body)-len("--\r\n"); cut += 7 {
		if r := s.do(t, "POST", "/v1/jobs", bytes.NewReader(body[:cut]), "Content-Type", contentType); r.status != http.StatusBadRequest {
			t.Errorf("a form cut off after %d bytes got %d %s", cut, r.status, r.body)
		}
	}
	if r := s.do(t, "POST", "/v1/jobs", strings.NewReader(good)); !strings.Contains(r.refusal.Message, "multipart") {
		t.Errorf("got %s", r.body)
	}
	expectEarlyRefusal(t, s)
	_, err := s.Submit(deadline(t), client.Spec{Name: "bad.mps"}, strings.NewReader("NAME x\nROWS\n N cost\nCOLUMNS\n x cost one\nENDATA\n"), nil)
	if refusal, _ := errors.AsType[*client.Error](err); refusal == nil || refusal.File != "bad.mps" || refusal.Line != 5 {
		t.Errorf("got %#v", err)
	}
	if r := s.do(t, "GET", "/v1/jobs", nil); r.body != `{"jobs":[]}`+"\n" {
		t.Errorf("got %s", r.body)
	}
	r := s.do(t, "POST", "/v1/jobs", bytes.NewReader(body), "Content-Type", contentType)
	if r.status != http.StatusCreated || !strings.Contains(s.do(t, "GET", r.header.Get("Location"), nil).body, `"name":"file.txt"`) {
		t.Errorf("the whole form got %d %s", r.status, r.body)
	}
}

// untouchable is a file of a terabyte that nobody may read.
type untouchable struct{ t *testing.T }

func (u untouchable) ReadAt([]byte, int64) (int, error) {
	u.t.Error("the file was sent")
	return 0, io.ErrUnexpectedEOF
}

func TestLimits(t *testing.T) {
	t.Parallel()
	s, ctx := startSite(t, ServerConfig{}, JobsConfig{MaxUpload: 10_000, MaxDecompressed: 50_000}), deadline(t)
	_, err := s.Submit(ctx, client.Spec{}, io.NewSectionReader(untouchable{t}, 0, 1<<40), nil)
	expectCode(t, err, client.CodeTooLarge, "--max-upload")

	long := "knapsack 5\n" + strings.Repeat("1 1\n", 20_000)
	body, contentType := form(t, "file", long)
	unknownLength := io.MultiReader(bytes.NewReader(body))
	if r := s.do(t, "POST", "/v1/jobs", unknownLength, "Content-Type", contentType); r.status != http.StatusRequestEntityTooLarge {
		t.Errorf("got %d %s", r.status, r.body)
	}

	var packed bytes.Buffer
	packer := gzip.NewWriter(&packed)
	must(io.WriteString(packer, long))(t)
	packer.Close()
	_, err = s.Submit(ctx, client.Spec{}, &packed, nil)
	expectCode(t, err, client.CodeTooLarge, "after decompression")
}

func TestAStandbyForwardsAndAWaitOutlastsTheLeader(t *testing.T) {
	t.Parallel()
	const token = "sesame"
	nats, shared, ctx, knapsack := queuetest.Start(t), board.NewMemory(), deadline(t), toy.Generate(6, 15)
	leader, stopLeader := startCoordinator(t, coordinator.Config{Queue: nats.Connect(), Board: shared}, token)
	standby, _ := startCoordinator(t, coordinator.Config{Queue: nats.Connect(), Board: shared}, token)
	for role, s := range map[Role]site{RoleLeader: leader, RoleStandby: standby} {
		if r := s.do(t, "GET", "/readyz", nil); r.status != http.StatusOK || !strings.Contains(r.body, string(role)) {
			t.Fatalf("the %s says %d %s", role, r.status, r.body)
		}
	}
	id := standby.submit(t, client.Spec{Gap: new(0.0)}, knapsack).ID
	expectEarlyRefusal(t, standby)
	if r := standby.do(t, "GET", "/v1/jobs", nil, "Authorization", "Bearer "+token, forwardedHeader, "1"); r.status != http.StatusServiceUnavailable {
		t.Errorf("a request was forwarded twice: %d", r.status)
	}

	// One client knows only the standby, and the other both. The job cannot end before there is a worker.
	both := must(client.New(leader.http.URL+","+standby.http.URL, client.WithToken(token)))(t)
	attached, results := make(chan bool, 100), make(chan client.Job, 2)
	for _, c := range []*client.Client{standby.Client, both} {
		go func() {
			job, err := c.Watch(ctx, id, func(client.Job) { attached <- true })
			if err != nil {
				t.Error(err)
				attached <- false
			}
			results <- job
		}()
		<-attached
	}
	stopLeader()
	background(t, must(worker.New(worker.Config{Queue: nats.Connect(), Board: shared, Slots: 1, Command: toy.Command(), Kinds: catalog.Names()}))(t).Run)
	for range 2 {
		if job := <-results; job.Status != client.StatusOptimal || *job.Objective != knapsack.Optimum() {
			t.Errorf("got %+v", job)
		}
	}
	testkit.Eventually(t, "the standby says that it leads", func() bool { return strings.Contains(standby.do(t, "GET", "/healthz", nil).body, "leader") })
	if list := must(both.Jobs(ctx))(t); !slices.ContainsFunc(list, func(job client.Job) bool { return job.ID == id }) || len(list) != 1 {
		t.Errorf("got %+v", list)
	}
}
