#include <latincut/base/threads.h>
#include <latincut/linear_algebra/gathered_solvers.h>

#include <algorithm>
#include <numeric>

namespace latincut
{
namespace
{
/// For each chosen system the rank with most of its nodes, and no_index for the others.
std::vector<unsigned int> choose_homes(const NodeSet &nodes, const std::vector<bool> &chosen,
                                       MPI_Comm communicator)
{
  const std::size_t n_ranks = mpi::size(communicator);
  std::vector<double> bids(nodes.n_systems());
  for (std::size_t system = 0; system < bids.size(); ++system)
    bids[system] = static_cast<double>(nodes.count(system) * n_ranks + mpi::rank(communicator));
  mpi::max(bids, communicator);
  std::vector<unsigned int> homes(bids.size(), no_index);
  for (std::size_t system = 0; system < bids.size(); ++system)
    if (const auto bid = static_cast<std::size_t>(bids[system]); chosen[system] && bid >= n_ranks)
      homes[system] = bid % n_ranks;
  return homes;
}

/// Multiplies the diagonal by 1 + relative and adds `uniform` times its largest entry. With a
/// relative shift, an unknown that nothing couples to gets a 1.
void shift_diagonal(BlockMatrix &matrix, const double relative, const double uniform)
{
  const unsigned int width = matrix.block_size();
  std::vector<double *> diagonal;
  double largest = 0;
  for (std::size_t index = 0; index < matrix.size(); ++index)
  {
    if (matrix.is_copy(index / width))
      continue;
    diagonal.push_back(matrix.block(index / width, index / width) + index % width * (width + 1));
    largest = std::max(largest, *diagonal.back());
  }
  for (double *entry : diagonal)
    *entry = relative > 0 && *entry <= 0 ? 1 : *entry * (1 + relative) + uniform * largest;
}
} // namespace

GatheredSolvers::GatheredSolvers(const NodeSet &nodes, const std::vector<bool> &chosen,
                                 const unsigned int width, const AssembleSystem &assemble,
                                 const double shift, MPI_Comm communicator,
                                 const std::optional<CholeskyLibrary> library)
    : width(width), communicator(communicator), homes(choose_homes(nodes, chosen, communicator)),
      sent(mpi::size(communicator)), received(sent.size())
{
  mpi::ByRank<Node> arrivals(sent.size());
  for (std::uint32_t node = 0; node < nodes.nodes.size(); ++node)
    if (const unsigned int home = homes[nodes.nodes[node].system]; home != no_index)
    {
      sent[home].push_back(node);
      arrivals[home].push_back(nodes.nodes[node]);
    }
  arrivals = mpi::exchange(arrivals, communicator);

  NodeCollector collector;
  std::vector<std::uint32_t> places;
  for (const std::vector<Node> &list : arrivals)
    for (const Node &node : list)
      places.push_back(collector.add(node));
  const NodeSet gathered = collector.finish(nodes.n_systems(), places);
  const std::uint32_t *next = places.data();
  for (std::size_t rank = 0; rank < arrivals.size(); next += arrivals[rank++].size())
    received[rank].assign(next, next + arrivals[rank].size());
  for (std::size_t system = 0; system < gathered.n_systems(); ++system)
    if (gathered.count(system) > 0)
      own_systems.push_back({system, gathered.start[system], gathered.count(system), nullptr, {}});
  work_right_side.resize(gathered.nodes.size() * width);
  work_solution.resize(work_right_side.size());
  chosen_library = library.value_or(
      cholesky_library_for(mpi::sum(static_cast<double>(work_solution.size()), communicator)));
  factorise(nodes, assemble, shift);
}

void GatheredSolvers::for_each_own_system(const std::function<void(std::size_t)> &work) const
{
  parallel_for(own_systems.size(), is_thread_safe(chosen_library) ? 1 : own_systems.size() + 1,
               work);
}

void GatheredSolvers::factorise(const NodeSet &nodes, const AssembleSystem &assemble,
                                const double shift)
{
  const unsigned int own_rank = mpi::rank(communicator);
  const mpi::ByRank<std::uint32_t> answers = mpi::exchange(received, communicator);
  std::vector<std::uint32_t> place_at_home(nodes.nodes.size());
  for (std::size_t rank = 0; rank < sent.size(); ++rank)
    for (std::size_t index = 0; index < sent[rank].size(); ++index)
      place_at_home[sent[rank][index]] = answers[rank][index];

  mpi::ByRank<BlockMatrix::Entry> outgoing(sent.size());
  mpi::together(
      [&]
      {
        for (std::size_t system = 0; system < homes.size(); ++system)
          if (homes[system] != no_index && homes[system] != own_rank && nodes.count(system) > 0)
            assemble(system).append_entries(&place_at_home[nodes.start[system]],
                                            outgoing[homes[system]]);
      },
      communicator);
  std::vector<std::vector<BlockMatrix::Entry>> entries(own_systems.size());
  for (const std::vector<BlockMatrix::Entry> &list : mpi::exchange(outgoing, communicator))
    for (const BlockMatrix::Entry &entry : list)
    {
      const auto after = std::upper_bound(own_systems.begin(), own_systems.end(), entry.row,
                                          [](const std::size_t row, const OwnSystem &own)
                                          { return row < own.start; });
      entries[after - own_systems.begin() - 1].push_back(entry);
    }
  outgoing = {};

  // 1: singular; 2: indefinite.
  std::vector<double> defects(homes.size());
  const auto factorise_own = [&](const std::size_t index)
  {
    OwnSystem &own = own_systems[index];
    own.last_right_side.clear();
    BlockMatrix matrix = assemble(own.system);
    const std::uint32_t *places = &place_at_home[nodes.start[own.system]];
    if (std::vector<BlockMatrix::Entry> all = std::move(entries[index]);
        !all.empty() || !std::is_sorted(places, places + matrix.n_nodes()))
    {
      matrix.append_entries(places, all);
      for (BlockMatrix::Entry &entry : all)
      {
        entry.row -= own.start;
        entry.column -= own.start;
      }
      matrix = BlockMatrix(width, own.n_nodes, all);
    }
    constexpr double shift_if_singular = 1e-12;
    for (const double uniform_shift : {0., shift_if_singular})
      try
      {
        shift_diagonal(matrix, shift, uniform_shift);
        if (!own.solver || !own.solver->refactorise(matrix))
          own.solver = make_cholesky_solver(matrix, chosen_library);
        return;
      }
      catch (const NotPositiveDefinite &)
      {
        own.solver.reset();
        ++defects[own.system];
      }
  };
  mpi::together([&] { for_each_own_system(factorise_own); }, communicator);
  mpi::max(defects, communicator);
  is_singular.clear();
  for (const double defect : defects)
  {
    if (defect > 1)
      throw NotPositiveDefinite(is_singular.size());
    is_singular.push_back(defect > 0);
  }
}

/// A solution's rounding error is in proportion to it, and erratic, which would stall an iteration
/// on a slender body. So a right side that has hardly changed is solved for its change.
void GatheredSolvers::solve_own(OwnSystem &own)
{
  double *solution = &work_solution[own.start * width];
  const double *right_side = &work_right_side[own.start * width];
  Vector change = own.last_right_side;
  double largest = 0;
  double largest_change = 0;
  for (std::size_t entry = 0; entry < change.size(); ++entry)
  {
    change[entry] = right_side[entry] - change[entry];
    largest = std::max(largest, std::abs(right_side[entry]));
    largest_change = std::max(largest_change, std::abs(change[entry]));
  }
  own.last_right_side.assign(right_side, right_side + own.n_nodes * width);

  constexpr double small_change = 1e-3;
  if (largest_change < small_change * largest)
  {
    Vector increment(change.size());
    own.solver->solve(increment.data(), change.data(), {});
    std::transform(increment.begin(), increment.end(), solution, solution, std::plus<>());
  }
  else
    own.solver->solve(solution, right_side, {});
}

void GatheredSolvers::solve(double *solution, const double *right_side)
{
  const auto picked = [this](const mpi::ByRank<std::uint32_t> &lists, const double *values)
  {
    mpi::ByRank<double> result(lists.size());
    for (std::size_t rank = 0; rank < lists.size(); ++rank)
    {
      result[rank].reserve(lists[rank].size() * width);
      for (const std::size_t node : lists[rank])
        for (unsigned int component = 0; component < width; ++component)
          result[rank].push_back(values[node * width + component]);
    }
    return result;
  };

  mpi::ByRank<double> at_source = picked(sent, right_side);
  mpi::ByRank<double> at_home;
  for (const std::vector<std::uint32_t> &list : received)
    at_home.emplace_back(list.size() * width);
  mpi::transfer(at_source, at_home, communicator);
  std::fill(work_right_side.begin(), work_right_side.end(), 0.);
  for (std::size_t rank = 0; rank < received.size(); ++rank)
    for (std::size_t index = 0; index < received[rank].size(); ++index)
      for (unsigned int component = 0; component < width; ++component)
        work_right_side[std::size_t{received[rank][index]} * width + component] +=
            at_home[rank][index * width + component];

  for_each_own_system([this](const std::size_t index) { solve_own(own_systems[index]); });

  mpi::transfer(picked(received, work_solution.data()), at_source, communicator);
  for (std::size_t rank = 0; rank < sent.size(); ++rank)
    for (std::size_t index = 0; index < sent[rank].size(); ++index)
      for (unsigned int component = 0; component < width; ++component)
        solution[std::size_t{sent[rank][index]} * width + component] =
            at_source[rank][index * width + component];
}
} // namespace latincut
