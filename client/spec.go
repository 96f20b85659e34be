package client

import (
	"errors"
	"fmt"
)

// Spec says how to solve a file. The zero value solves it to the default gap, with no time limit.
type Spec struct {
	// Name is the file's name. It labels the job and its errors, and its ending helps to tell the kind.
	Name string `json:"name,omitempty"`
	// Kind may be empty where the file leaves no doubt.
	Kind string `json:"kind,omitempty"`
	// Key makes submitting safe to repeat: while a job with this key exists, submitting it again returns that job.
	Key string `json:"key,omitempty"`
	// TimeLimit is in seconds of Job.Seconds. Zero means none.
	TimeLimit float64 `json:"time_limit,omitempty"`
	// Gap is the relative gap at which a solution counts as optimal, from 0 to 1. Nil means DefaultGap.
	Gap  *float64 `json:"gap,omitempty"`
	Seed uint64   `json:"seed,omitempty"`
	// Confirm forbids the job to end on an unconfirmed proof: it waits for a second solver, up to the time limit.
	Confirm bool `json:"confirm,omitempty"`
	// Options are those of the kind or of HiGHS. An unknown key is an error.
	Options map[string]string `json:"options,omitempty"`
	// Priority orders the jobs' claims on slots, the highest first.
	Priority int `json:"priority,omitempty"`
	// MaxSlots caps the slots that the job uses at once. Zero means no cap.
	MaxSlots int `json:"max_slots,omitempty"`
	// Exclusive makes the job wait until it can have MaxSlots slots to itself, so that its times compare with others'.
	Exclusive bool `json:"exclusive,omitempty"`
}

// Settings are what a job took from its Spec, with the defaults filled in.
type Settings struct {
	// TimeLimit is in seconds, or nil for none.
	TimeLimit *float64          `json:"time_limit"`
	Gap       float64           `json:"gap"`
	Seed      uint64            `json:"seed"`
	Options   map[string]string `json:"options"`
	MaxSlots  int               `json:"max_slots"`
	Exclusive bool              `json:"exclusive"`
	Confirm   bool              `json:"confirm"`
}

const (
	// maxTimeLimit is a century in seconds, which a time.Duration holds with room to spare.
	maxTimeLimit = 100 * 365 * 24 * 3600
	// maxText bounds a name or a key, in bytes.
	maxText = 1024
)

// Validate refuses values that no cluster takes. The kind and the options are for the cluster to judge.
func (s Spec) Validate() error {
	gap := s.Settings().Gap
	// The comparisons are written so that NaN fails them.
	switch {
	case gap > 1:
		return fmt.Errorf("the gap is a fraction from 0 to 1, not %g; for 1%% write 0.01", gap)
	case !(gap >= 0):
		return fmt.Errorf("the gap is a fraction from 0 to 1, not %g", gap)
	case !(s.TimeLimit >= 0 && s.TimeLimit <= maxTimeLimit):
		return fmt.Errorf("the time limit must lie between 0 (none) and 100 years, not at %g seconds", s.TimeLimit)
	case s.MaxSlots < 0:
		return errors.New("the number of slots cannot be negative")
	case len(s.Name) > maxText || len(s.Key) > maxText:
		return fmt.Errorf("a job's name and key can have at most %d bytes each", maxText)
	}
	return nil
}

// Settings returns the settings of a job with this spec.
func (s Spec) Settings() Settings {
	settings := Settings{Gap: DefaultGap, Seed: s.Seed, Options: s.Options, MaxSlots: s.MaxSlots, Exclusive: s.Exclusive, Confirm: s.Confirm}
	if s.TimeLimit > 0 {
		settings.TimeLimit = &s.TimeLimit
	}
	if s.Gap != nil {
		settings.Gap = *s.Gap
	}
	if settings.Options == nil {
		settings.Options = map[string]string{}
	}
	return settings
}
