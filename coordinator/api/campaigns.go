package api

import (
	"encoding/json"
	"net/http"
	"slices"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/coordinator"
	"github.com/coppice-solver/coppice/internal/campaign/report"
)

// maxPlan holds the largest number of runs, with long names.
const maxPlan = 64 << 20

func (s *Server) mountCampaigns(j *jobRoutes) {
	s.Handle("GET /v1/campaigns", Leader, j.listCampaigns)
	for pattern, handler := range map[string]func(w http.ResponseWriter, r *http.Request, id string) error{
		"PUT /v1/campaigns/{campaign}":            j.startCampaign,
		"GET /v1/campaigns/{campaign}":            j.getCampaign,
		"DELETE /v1/campaigns/{campaign}":         j.deleteCampaign,
		"POST /v1/campaigns/{campaign}/instances": j.uploadInstance,
		"POST /v1/campaigns/{campaign}/cancel":    j.cancelCampaign,
		"GET /v1/campaigns/{campaign}/runs/{run}": j.getRun,
		"GET /v1/campaigns/{campaign}/report":     j.getReport,
	} {
		s.Handle(pattern, Leader, func(w http.ResponseWriter, r *http.Request) error {
			if j.Campaigns == nil {
				return errorf(client.CodeNotFound, "this server keeps no campaigns")
			}
			return handler(w, r, r.PathValue("campaign"))
		})
	}
}

func (j *jobRoutes) listCampaigns(w http.ResponseWriter, _ *http.Request) (err error) {
	list := []client.Campaign{}
	if j.Campaigns != nil {
		if list, err = j.Campaigns.Campaigns(); err != nil {
			return err
		}
	}
	return Reply(w, http.StatusOK, map[string]any{"campaigns": list})
}

// replyCampaign leaves out the histories, which are most of a campaign's size.
func replyCampaign(w http.ResponseWriter, c client.Campaign, err error) error {
	if err != nil {
		return err
	}
	for i, run := range c.Runs {
		if run.Result != nil {
			job := *run.Result
			job.History, c.Runs[i].Result = []client.Point{}, &job
		}
	}
	return Reply(w, http.StatusOK, c)
}

func (j *jobRoutes) startCampaign(w http.ResponseWriter, r *http.Request, id string) error {
	var plan client.CampaignPlan
	decoder := json.NewDecoder(http.MaxBytesReader(w, r.Body, maxPlan))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&plan); err != nil {
		return errorf(client.CodeInvalidRequest, "read the plan: %v", err)
	}
	c, err := j.Campaigns.Start(id, plan)
	return replyCampaign(w, c, err)
}

func (j *jobRoutes) getCampaign(w http.ResponseWriter, _ *http.Request, id string) error {
	c, err := j.Campaigns.Campaign(id)
	return replyCampaign(w, c, err)
}

func (j *jobRoutes) cancelCampaign(w http.ResponseWriter, _ *http.Request, id string) error {
	c, err := j.Campaigns.Cancel(id)
	return replyCampaign(w, c, err)
}

func (j *jobRoutes) deleteCampaign(w http.ResponseWriter, _ *http.Request, id string) error {
	if err := j.Campaigns.Delete(id); err != nil {
		return err
	}
	w.WriteHeader(http.StatusNoContent)
	return nil
}

func (j *jobRoutes) uploadInstance(w http.ResponseWriter, r *http.Request, id string) error {
	return j.receive(w, r, func(file coordinator.Submission) error {
		if err := j.Campaigns.Upload(id, file); err != nil {
			return err
		}
		w.WriteHeader(http.StatusNoContent)
		return nil
	})
}

func (j *jobRoutes) getRun(w http.ResponseWriter, r *http.Request, id string) error {
	c, err := j.Campaigns.Campaign(id)
	if err != nil {
		return err
	}
	at := slices.IndexFunc(c.Runs, func(run client.Run) bool { return run.Key == r.PathValue("run") })
	if at < 0 {
		return errorf(client.CodeNotFound, "the campaign has no such run")
	}
	return Reply(w, http.StatusOK, c.Runs[at])
}

func (j *jobRoutes) getReport(w http.ResponseWriter, _ *http.Request, id string) error {
	c, err := j.Campaigns.Campaign(id)
	if err != nil {
		return err
	}
	page, err := report.Analyse(c).Page()
	if err != nil {
		return err
	}
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	// The page holds users' text, so it gets an origin of its own, away from the dashboard's token.
	w.Header().Set("Content-Security-Policy", "sandbox allow-scripts")
	_, _ = w.Write(page)
	return nil
}
