// Package kinds lists the product's job kinds.
package kinds

import (
	"github.com/coppice-solver/coppice/internal/jobs"
	"github.com/coppice-solver/coppice/internal/jobs/mip"
)

// All has a line for each kind.
var All = jobs.Catalog{
	mip.Kind{},
}
