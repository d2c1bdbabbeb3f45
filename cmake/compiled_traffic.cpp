// Traffic assignment and its files. Coupled costs use the engine of compiled.cpp.

#define KYFAN_COMPILED
#include <kyfan/io/route_file_bodies.hpp>
#include <kyfan/io/tntp_bodies.hpp>
#include <kyfan/models/traffic/assignment.hpp>
#include <kyfan/models/traffic/zone_pairs.hpp>

namespace kyfan::detail {

template TrafficResult assign_traffic(const RoadNetwork&, const Pricing&, const GivenRoutes&, const Options&,
                                      const AnyObserver<double>&);
template TrafficResult assign_traffic(const RoadNetwork&, const LinkCosts&, const GivenRoutes&, const Options&,
                                      const AnyObserver<double>&);

}  // namespace kyfan::detail
