// Package kinds lists the product's job kinds.
package kinds

import (
	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/jobs/kinds/cconfl"
	"github.com/coppice-solver/coppice/jobs/kinds/darp"
	"github.com/coppice-solver/coppice/jobs/kinds/dndpr"
	"github.com/coppice-solver/coppice/jobs/kinds/hap"
	"github.com/coppice-solver/coppice/jobs/kinds/kpcstp"
	"github.com/coppice-solver/coppice/jobs/kinds/mrwadc"
	"github.com/coppice-solver/coppice/jobs/kinds/ndpr"
	"github.com/coppice-solver/coppice/jobs/kinds/netdesign"
	"github.com/coppice-solver/coppice/jobs/kinds/ptpsp"
	"github.com/coppice-solver/coppice/jobs/kinds/rdcstp"
	"github.com/coppice-solver/coppice/jobs/kinds/sndp"
	"github.com/coppice-solver/coppice/jobs/kinds/steiner"
	"github.com/coppice-solver/coppice/jobs/kinds/tdo"
	"github.com/coppice-solver/coppice/jobs/kinds/tsptw"
	"github.com/coppice-solver/coppice/jobs/mip"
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
