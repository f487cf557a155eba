#pragma once

#include <latincut/base/mpi.h>

#include <algorithm>
#include <cstdint>
#include <utility>
#include <vector>

namespace latincut
{
/// Spreads the bits of a key (the finaliser of SplitMix64).
inline std::uint64_t scrambled(std::uint64_t key)
{
  key = (key ^ (key >> 30)) * 0xbf58476d1ce4e5b9;
  key = (key ^ (key >> 27)) * 0x94d049bb133111eb;
  return key ^ (key >> 31);
}

/// Records that any rank may file and any rank may look up by key. Each rank keeps an equal share,
/// so that no rank needs to know which other one holds a cell or a node.
template <typename Record>
class Directory
{
public:
  struct Entry
  {
    std::uint64_t key;
    Record record;
  };

  /// Collective. A key may have several records.
  explicit Directory(const std::vector<Entry> &entries, MPI_Comm communicator = MPI_COMM_WORLD)
      : communicator(communicator), n_ranks(mpi::size(communicator))
  {
    mpi::ByRank<Entry> outgoing(n_ranks);
    for (const Entry &entry : entries)
      outgoing[keeper(entry.key)].push_back(entry);
    kept = mpi::joined(mpi::exchange(outgoing, communicator));
    std::stable_sort(kept.begin(), kept.end(), Order());
  }

  /// The answer to a look-up.
  class Found
  {
  public:
    struct Range
    {
      const Entry *first;
      const Entry *last;
      const Entry *begin() const { return first; }
      const Entry *end() const { return last; }
    };

    explicit Found(std::vector<Entry> entries) : entries(std::move(entries))
    {
      std::stable_sort(this->entries.begin(), this->entries.end(), Order());
    }

    Range operator[](const std::uint64_t key) const { return find(entries, key); }

  private:
    std::vector<Entry> entries;
  };

  /// Collective.
  Found look_up(std::vector<std::uint64_t> keys) const
  {
    std::sort(keys.begin(), keys.end());
    keys.erase(std::unique(keys.begin(), keys.end()), keys.end());
    mpi::ByRank<std::uint64_t> questions(n_ranks);
    for (const std::uint64_t key : keys)
      questions[keeper(key)].push_back(key);
    questions = mpi::exchange(questions, communicator);
    mpi::ByRank<Entry> answers(n_ranks);
    for (unsigned int asker = 0; asker < n_ranks; ++asker)
      for (const std::uint64_t key : questions[asker])
        for (const Entry &entry : find(kept, key))
          answers[asker].push_back(entry);
    return Found(mpi::joined(mpi::exchange(answers, communicator)));
  }

private:
  struct Order
  {
    bool operator()(const Entry &first, const Entry &second) const
    {
      return first.key < second.key;
    }
    bool operator()(const Entry &entry, const std::uint64_t key) const { return entry.key < key; }
    bool operator()(const std::uint64_t key, const Entry &entry) const { return key < entry.key; }
  };

  static typename Found::Range find(const std::vector<Entry> &entries, const std::uint64_t key)
  {
    const auto range =
        std::equal_range(entries.data(), entries.data() + entries.size(), key, Order());
    return {range.first, range.second};
  }

  unsigned int keeper(const std::uint64_t key) const { return scrambled(key) % n_ranks; }

  MPI_Comm communicator;
  unsigned int n_ranks;
  std::vector<Entry> kept;
};
} // namespace latincut
