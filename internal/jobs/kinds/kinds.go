// Package kinds lists the product's job kinds.
package kinds

import (
	"github.com/coppice-solver/coppice/internal/jobs"
	"github.com/coppice-solver/coppice/internal/jobs/cconfl"
	"github.com/coppice-solver/coppice/internal/jobs/darp"
	"github.com/coppice-solver/coppice/internal/jobs/dndpr"
	"github.com/coppice-solver/coppice/internal/jobs/hap"
	"github.com/coppice-solver/coppice/internal/jobs/kpcstp"
	"github.com/coppice-solver/coppice/internal/jobs/mip"
	"github.com/coppice-solver/coppice/internal/jobs/mrwadc"
	"github.com/coppice-solver/coppice/internal/jobs/ndpr"
	"github.com/coppice-solver/coppice/internal/jobs/netdesign"
	"github.com/coppice-solver/coppice/internal/jobs/ptpsp"
	"github.com/coppice-solver/coppice/internal/jobs/rdcstp"
	"github.com/coppice-solver/coppice/internal/jobs/sndp"
	"github.com/coppice-solver/coppice/internal/jobs/steiner"
	"github.com/coppice-solver/coppice/internal/jobs/tdo"
	"github.com/coppice-solver/coppice/internal/jobs/tsptw"
)

// All has a line for each kind.
var All = jobs.Catalog{
	mip.Kind{},
	steiner.Kind,
	kpcstp.Kind,
	cconfl.Kind,
	netdesign.Kind,
	mrwadc.Kind,
	hap.Kind,
	sndp.Kind,
	ndpr.Kind,
	tdo.Kind,
	tsptw.Kind,
	rdcstp.Kind,
	dndpr.Kind,
	ptpsp.Kind,
	darp.Kind,
}
