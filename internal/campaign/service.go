package campaign

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/hashicorp/go-hclog"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/coordinator"
	"github.com/coppice-solver/coppice/internal/campaign/plan"
	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/shared/queue"
)

// retryAfter is how long the service waits after a pass that failed.
const retryAfter = 2 * time.Second

var validID = regexp.MustCompile(`^[a-z0-9]{1,32}$`)

// Service drives a cluster's campaigns whenever its coordinator leads. Its methods may be called concurrently, and
// fail with coordinator.ErrNotLeader at other times.
type Service struct {
	leader *coordinator.Coordinator
	kinds  jobs.Catalog
	log    hclog.Logger

	mu sync.Mutex
	// term is nil until its campaigns have been restored.
	term      *queue.Term
	campaigns map[string]*hosted
}

// NewService does nothing until Run.
func NewService(leader *coordinator.Coordinator, kinds jobs.Catalog, log hclog.Logger) *Service {
	return &Service{leader: leader, kinds: kinds, log: cmp.Or(log, hclog.NewNullLogger())}
}

// Run serves each of the coordinator's terms, until ctx ends or the coordinator stops.
func (s *Service) Run(ctx context.Context) {
	for ctx.Err() == nil {
		term, err := s.leader.Term(ctx)
		if err != nil {
			return
		}
		during, release := queue.Until(ctx, term.Context())
		if err = s.restore(during, term); err != nil && during.Err() == nil {
			s.log.Warn("cannot read the campaigns", "error", err)
			_ = pause(during, retryAfter)
		}
		for ; err == nil; err = pause(during, stepEvery) {
			s.step(during)
		}
		release()
	}
}

func (s *Service) newHosted(term *queue.Term, id string) *hosted {
	h := &hosted{id: id, term: term, plan: &plan.Plan{}, runs: map[string]client.Run{}, terms: terms{Created: time.Now().UTC()}}
	h.driver = newDriver(s.leader, s.kinds, h, id)
	return h
}

func (s *Service) restore(ctx context.Context, term *queue.Term) error {
	campaigns := map[string]*hosted{}
	for _, class := range []string{termsClass, planClass, runClass} {
		records, err := term.List(ctx, class)
		if err != nil {
			return err
		}
		for _, record := range records {
			id, _, _ := strings.Cut(record.ID, "-")
			if campaigns[id] == nil {
				campaigns[id] = s.newHosted(term, id)
			}
			campaigns[id].restore(class, record)
		}
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.term, s.campaigns = term, campaigns
	return nil
}

// all returns the campaigns of the present term.
func (s *Service) all() ([]*hosted, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.term == nil || s.term.Context().Err() != nil {
		return nil, coordinator.ErrNotLeader
	}
	return slices.Collect(maps.Values(s.campaigns)), nil
}

func (s *Service) step(ctx context.Context) {
	campaigns, _ := s.all()
	for _, h := range campaigns {
		// One that a request is changing has its turn next time.
		if !h.busy.TryLock() {
			continue
		}
		if time.Now().After(h.retryAt) {
			if err := h.step(ctx); err != nil && ctx.Err() == nil && !errors.Is(err, coordinator.ErrNotLeader) {
				s.log.Warn("a campaign is held up", "campaign", h.id, "error", err)
				h.retryAt = time.Now().Add(retryAfter)
			}
		}
		h.busy.Unlock()
	}
}

func refuse(code client.Code, format string, args ...any) error {
	return &client.Error{Code: code, Message: fmt.Sprintf(format, args...)}
}

// find returns a campaign. With create it makes an empty one, not yet stored, if there is none.
func (s *Service) find(id string, create bool) (*hosted, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	switch {
	case s.term == nil || s.term.Context().Err() != nil:
		return nil, coordinator.ErrNotLeader
	case s.campaigns[id] != nil:
	case create:
		s.campaigns[id] = s.newHosted(s.term, id)
	default:
		return nil, refuse(client.CodeNotFound, "there is no campaign %.64q", id)
	}
	return s.campaigns[id], nil
}

// change does something to a campaign. The caller cannot call it off, or the store could be ahead of the memory.
func (s *Service) change(id string, create bool, do func(context.Context, *hosted) error) (*hosted, error) {
	for {
		h, err := s.find(id, create)
		if err != nil {
			return nil, err
		}
		h.busy.Lock()
		gone := h.deleted
		if !gone {
			err = do(h.term.Context(), h)
		}
		if s.mu.Lock(); h.deleted && s.campaigns[id] == h {
			delete(s.campaigns, id)
		}
		s.mu.Unlock()
		h.busy.Unlock()
		if err != nil && h.term.Context().Err() != nil {
			return nil, coordinator.ErrNotLeader
		}
		if !gone {
			return h, err
		}
	}
}

// alter is change for a campaign that must be readable. It returns the campaign as it then stands.
func (s *Service) alter(id string, create bool, do func(context.Context, *hosted) error) (client.Campaign, error) {
	h, err := s.change(id, create, func(ctx context.Context, h *hosted) error {
		if h.unreadable != nil {
			return refuse(client.CodeConflict, "%v", h.unreadable)
		}
		return do(ctx, h)
	})
	if err != nil {
		return client.Campaign{}, err
	}
	return h.view(), nil
}

// Start creates a campaign or gives it a new plan, and lifts its cancellation; see client.Client.StartCampaign.
func (s *Service) Start(id string, wanted client.CampaignPlan) (client.Campaign, error) {
	if !validID.MatchString(id) {
		return client.Campaign{}, refuse(client.CodeInvalidRequest, "a campaign's id has 1 to 32 small letters and digits")
	}
	next, err := plan.New(wanted)
	if err == nil {
		err = next.Check(s.kinds)
	}
	if err != nil {
		return client.Campaign{}, refuse(client.CodeInvalidRequest, "%v", err)
	}
	return s.alter(id, true, func(ctx context.Context, h *hosted) error {
		// A job that has ended since the last pass must count as recorded, or the new plan could drop it.
		_ = h.step(ctx)
		merged, err := h.plan.Extend(next, h.has)
		if err != nil {
			return err
		}
		if err := put(ctx, h.term, planClass, id, merged.CampaignPlan); err != nil {
			return err
		}
		h.update(func() { h.plan = merged })
		if err := h.forget(ctx, wanted.Remove); err != nil {
			return err
		}
		resumed := h.terms
		resumed.Cancelled = resumed.Cancelled && len(wanted.Remove) > 0
		return h.setTerms(ctx, resumed)
	})
}

// Upload stores one of the instances that a campaign's plan names.
func (s *Service) Upload(id string, file coordinator.Submission) error {
	encoded, err := file.Instance.Encode()
	if err != nil {
		return err
	}
	hash := queue.Hash(encoded)
	_, err = s.alter(id, false, func(ctx context.Context, h *hosted) error {
		if !slices.ContainsFunc(h.plan.Instances, func(planned client.CampaignInstance) bool {
			return planned.Hash == hash && planned.Kind == file.Kind.Name() && planned.Sense == coordinator.SenseOf(file.Instance.Maximize())
		}) {
			return refuse(client.CodeConflict, "%s is not an instance of the plan: as read here, it has the hash %s. "+
				"The file has changed, or this cluster runs another release of Coppice", file.Spec.Name, hash)
		}
		if slices.Contains(h.terms.Uploaded, hash) {
			return nil
		}
		if err := h.term.PutBlob(ctx, queue.BlobKey{Owner: h.owner(), Hash: hash}, encoded); err != nil {
			return err
		}
		next := h.terms
		next.Uploaded = append(slices.Clip(next.Uploaded), hash)
		return h.setTerms(ctx, next)
	})
	return err
}

// Cancel drops a campaign's runs in flight, and starts no more.
func (s *Service) Cancel(id string) (client.Campaign, error) {
	return s.alter(id, false, func(ctx context.Context, h *hosted) error {
		cancelled := h.terms
		cancelled.Cancelled = true
		if err := h.setTerms(ctx, cancelled); err != nil {
			return err
		}
		return h.step(ctx)
	})
}

// Delete removes a campaign with its runs, jobs and instances.
func (s *Service) Delete(id string) error {
	_, err := s.change(id, false, func(ctx context.Context, h *hosted) error { return h.remove(ctx) })
	return err
}

// Campaign returns a campaign as it stands, with its runs' histories. The caller must not change what it points to.
func (s *Service) Campaign(id string) (client.Campaign, error) {
	h, err := s.find(id, false)
	if err != nil {
		return client.Campaign{}, err
	}
	return h.view(), nil
}

// Campaigns lists the campaigns, oldest first, in Outline.
func (s *Service) Campaigns() ([]client.Campaign, error) {
	all, err := s.all()
	list := make([]client.Campaign, len(all))
	for i, h := range all {
		list[i] = Outline(h.view())
	}
	slices.SortFunc(list, func(a, b client.Campaign) int { return cmp.Or(a.Created.Compare(b.Created), cmp.Compare(a.ID, b.ID)) })
	return list, err
}

// Outline leaves out a campaign's lists.
func Outline(c client.Campaign) client.Campaign {
	c.Instances, c.Configs, c.Runs, c.Missing = nil, nil, nil, nil
	return c
}
