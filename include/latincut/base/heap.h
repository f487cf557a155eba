#pragma once

namespace latincut
{
/// Makes the process keep the memory that it frees, and take new memory in huge pages where the
/// system offers them. A run allocates its arrays again and again, and the page faults would
/// otherwise add a tenth to its time. For this it reserves addresses for half of the memory, which
/// cost nothing until they are used. Under a limit on addresses, such as `ulimit -v`, it does
/// nothing.
void prepare_heap();

/// Has another thread take the first `bytes` of that memory from the system, which clears them. So
/// a core that would idle while deal.II builds the mesh does what all would later wait for. With
/// one thread, or without prepare_heap(), nothing happens.
void page_in_heap(double bytes);
} // namespace latincut
