#pragma once

namespace latincut
{
/// Makes the process keep the memory that it frees, and take new memory in huge pages where the
/// system offers them. A run allocates its arrays again and again, and the page faults would
/// otherwise take up to a quarter of its time, on one core. Memory that is never used costs
/// nothing.
void prepare_heap();
} // namespace latincut
