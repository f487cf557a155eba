#pragma once

#include <latincut/geometry/contacts.h>
#include <latincut/interface/rules.h>

#include <functional>

namespace latincut
{
template <int dim>
using RuleAt =
    std::function<const InterfaceRule &(const Contact<dim> &, const ContactPoint<dim> &)>;

/// Collective. Where a later body covers an earlier one, the mesh gives them one surface. This
/// restores what their drawing says there: the interference, if the rule asks for it, and the
/// clearance of a seam between CAD parts. It drops the walls of the shallow pocket that such an
/// overlap digs, which would lock the sliding. Gives nothing if there is neither.
template <int dim>
std::optional<std::vector<Contact<dim>>> with_drawn_gaps(const CutMesh<dim> &cut_mesh,
                                                         const std::vector<Contact<dim>> &contacts,
                                                         const RuleAt<dim> &rule_at);
} // namespace latincut
