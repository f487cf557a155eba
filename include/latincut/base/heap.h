#pragma once

namespace latincut
{
/// Makes the process keep the memory that it frees, and take new memory in huge pages where the
/// system offers them. A run allocates its arrays again and again, and the page faults would
/// otherwise take up to a quarter of its time, on one core. Memory that is never used costs
/// nothing.
void prepare_heap();

/// Has another thread take the first `bytes` of that memory from the system, which clears them. So
/// a core that would idle while deal.II builds the mesh does what all would later wait for. With
/// one thread, or without prepare_heap(), nothing happens.
void page_in_heap(double bytes);
} // namespace latincut
