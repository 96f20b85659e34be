// Package kinds lists the product's job kinds.
package kinds

import (
	"github.com/coppice-solver/coppice/internal/jobs"
	"github.com/coppice-solver/coppice/internal/jobs/cconfl"
	"github.com/coppice-solver/coppice/internal/jobs/kpcstp"
	"github.com/coppice-solver/coppice/internal/jobs/mip"
	"github.com/coppice-solver/coppice/internal/jobs/steiner"
)

// All has a line for each kind.
var All = jobs.Catalog{
	mip.Kind{},
	steiner.Kind,
	kpcstp.Kind,
	cconfl.Kind,
}
