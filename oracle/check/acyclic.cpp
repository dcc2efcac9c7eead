#include "oracle/check/acyclic.h"

#include <boost/graph/compressed_sparse_row_graph.hpp>
#include <boost/graph/strong_components.hpp>

namespace dxatom {

bool is_acyclic(const Digraph& graph) {
  const boost::compressed_sparse_row_graph<> rows(
      boost::edges_are_unsorted_multi_pass, graph.edges.begin(), graph.edges.end(), graph.nodes);
  std::vector<size_t> components(graph.nodes);
  return boost::strong_components(rows, boost::make_iterator_property_map(
                                            components.begin(), get(boost::vertex_index, rows))) ==
         graph.nodes;
}

}  // namespace dxatom
