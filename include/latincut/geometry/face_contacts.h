#pragma once

#include <latincut/geometry/contacts.h>

namespace latincut
{
/// Collective. The contacts between opposite faces of a periodic box. Where one body lies on both,
/// the contact is a seam. The plain seams come last. Opposite a void a face is free.
///
/// Pieces that seams join become one body, and `cut_mesh` gets copies of the distant parts.
template <int dim>
std::vector<Contact<dim>> find_face_contacts(CutMesh<dim> &cut_mesh);
} // namespace latincut
