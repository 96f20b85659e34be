package client

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
)

// StartCampaign creates a campaign, or gives one a new plan. The caller chooses the id: 1 to 32 small letters and digits.
// Recorded runs are kept, and a plan that gives their instance or configuration another meaning fails with CodeConflict.
// A run starts once its instance is no longer among the reply's Missing.
func (c *Client) StartCampaign(ctx context.Context, id string, plan CampaignPlan) (Campaign, error) {
	text, err := json.Marshal(plan)
	if err != nil {
		return Campaign{}, &Error{Code: CodeInvalidRequest, Message: err.Error()}
	}
	body := &upload{contentType: "application/json", pieces: []*io.SectionReader{io.NewSectionReader(bytes.NewReader(text), 0, int64(len(text)))}}
	return fetch[Campaign](ctx, c, request{method: http.MethodPut, path: campaignPath(id), upload: body})
}

// UploadInstance sends the file of one of a campaign's instances, as Submit does. Only the spec's Name and Kind count.
func (c *Client) UploadInstance(ctx context.Context, id string, spec Spec, file io.Reader) error {
	body, err := newUpload(spec, file, nil)
	defer body.close()
	if err != nil {
		return fmt.Errorf("prepare the upload: %w", err)
	}
	return c.call(ctx, request{method: http.MethodPost, path: campaignPath(id) + "/instances", upload: body}, ignoreBody)
}

// Campaigns lists the campaigns, oldest first, without their instances, configurations and runs.
func (c *Client) Campaigns(ctx context.Context) ([]Campaign, error) {
	list, err := fetch[struct{ Campaigns []Campaign }](ctx, c, request{method: http.MethodGet, path: "/v1/campaigns"})
	return list.Campaigns, err
}

// Campaign returns a campaign as it stands, without its runs' histories.
func (c *Client) Campaign(ctx context.Context, id string) (Campaign, error) {
	return fetch[Campaign](ctx, c, request{method: http.MethodGet, path: campaignPath(id)})
}

// Run returns the run that has a key, with its history. Solution takes the id of its Result.
func (c *Client) Run(ctx context.Context, id, key string) (Run, error) {
	return fetch[Run](ctx, c, request{method: http.MethodGet, path: campaignPath(id) + "/runs/" + segment(key)})
}

// CancelCampaign drops a campaign's runs in flight and starts no more. The recorded runs remain.
func (c *Client) CancelCampaign(ctx context.Context, id string) (Campaign, error) {
	return fetch[Campaign](ctx, c, request{method: http.MethodPost, path: campaignPath(id) + "/cancel"})
}

// DeleteCampaign removes a campaign with its runs, jobs and instances.
func (c *Client) DeleteCampaign(ctx context.Context, id string) error {
	return c.call(ctx, request{method: http.MethodDelete, path: campaignPath(id)}, ignoreBody)
}

func campaignPath(id string) string { return "/v1/campaigns/" + segment(id) }

// segment escapes dots as well, so that no id can name another route.
func segment(id string) string { return strings.ReplaceAll(url.PathEscape(id), ".", "%2E") }

func ignoreBody(io.Reader) error { return nil }
