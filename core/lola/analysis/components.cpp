#include "core/lola/analysis/components.hpp"

#include <algorithm>
#include <limits>

namespace lola {
namespace {

/// Tarjan's algorithm.
class Search {
 public:
  explicit Search(const Dependencies& graph) : graph_(graph), lowest_(graph.size(), unvisited) {}

  std::vector<std::vector<OutputId>> run() {
    for (std::size_t root = 0; root < graph_.size(); ++root) {
      if (lowest_[root] == unvisited) {
        enter(root);
      }
      while (!path_.empty()) {
        step();
      }
    }
    return std::move(found_);
  }

 private:
  static constexpr std::size_t finished = std::numeric_limits<std::size_t>::max();
  static constexpr std::size_t unvisited = finished - 1;

  struct Visit {
    std::size_t node;
    /// Its place in `open_`.
    std::size_t rank;
    std::size_t next_edge = 0;
  };

  void enter(std::size_t node) {
    lowest_[node] = open_.size();
    path_.push_back({node, open_.size()});
    open_.push_back(id_at<OutputId>(node));
  }

  void step() {
    Visit& visit = path_.back();
    if (visit.next_edge == graph_[visit.node].size()) {
      leave(visit);
      return;
    }
    const std::size_t next = index(graph_[visit.node][visit.next_edge]);
    if (lowest_[next] == unvisited) {
      enter(next);
      return;
    }
    lowest_[visit.node] = std::min(lowest_[visit.node], lowest_[next]);
    ++visit.next_edge;
  }

  void leave(Visit visit) {
    path_.pop_back();
    if (lowest_[visit.node] != visit.rank) {
      return;
    }
    std::vector<OutputId>& component = found_.emplace_back();
    while (open_.size() > visit.rank) {
      lowest_[index(open_.back())] = finished;
      component.push_back(open_.back());
      open_.pop_back();
    }
    std::ranges::sort(component);
  }

  const Dependencies& graph_;
  /// The lowest rank that each node is known to reach.
  std::vector<std::size_t> lowest_;
  std::vector<Visit> path_;
  /// The visited nodes that have no component yet.
  std::vector<OutputId> open_;
  std::vector<std::vector<OutputId>> found_;
};

}  // namespace

std::vector<std::vector<OutputId>> components(const Dependencies& graph) {
  return Search(graph).run();
}

}  // namespace lola
