"""The numbering for a fair race. The peers split the rows among ranks, and in a mesher's scattered numbering many
entries then cross between them, which no parallel application allows."""
import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import reverse_cuthill_mckee

from .systems.system import Array, EdgeMesh, System


def node_graph(system: System) -> sp.csr_matrix:
    """How many entries link each pair of nodes. Without coordinates, each unknown is a node."""
    A = system.A.tocoo()
    nodes = len(system.b if system.xyz is None else system.xyz)
    size = len(system.b) // nodes
    return sp.csr_matrix((np.ones(A.nnz, np.int32), (A.row // size, A.col // size)), (nodes, nodes))


def crossing_entries(graph: sp.csr_matrix, order: Array) -> int:
    """Those in the rows of the first of two ranks and the columns of the second."""
    first, second = np.split(order, [len(order) // 2])
    return int(graph[first][:, second].sum())


def fair_order(system: System) -> Array | None:
    """The nodes in reverse Cuthill-McKee order, if that halves the crossing entries."""
    graph = node_graph(system)
    order = reverse_cuthill_mckee(graph, symmetric_mode=True)
    return order if 2 * crossing_entries(graph, order) < crossing_entries(graph, np.arange(len(order))) else None


def follow_edges(mesh: EdgeMesh, order: Array) -> EdgeMesh:
    """The vertices are split among the ranks too, so each takes the place of its first edge.
    Those without an edge are spread evenly, which keeps the two splits in step."""
    gradient = mesh.gradient.tocsr()[order]
    entries = gradient.tocoo()
    vertices, first = np.unique(entries.col, return_index=True)
    place = np.linspace(0, len(order), len(mesh.vertices))
    place[vertices] = entries.row[first]
    vertex_order = np.argsort(place, kind="stable")
    return EdgeMesh(gradient[:, vertex_order].sorted_indices(), mesh.vertices[vertex_order])


def renumber(system: System, node_order: Array) -> System:
    order = np.arange(len(system.b)).reshape(len(node_order), -1)[node_order].ravel()
    return System(system.A.tocsr()[order][:, order].sorted_indices(), system.b[order],
                  None if system.xyz is None else system.xyz[node_order],
                  None if system.edges is None else follow_edges(system.edges, order))
