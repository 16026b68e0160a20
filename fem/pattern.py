"""The sparsity pattern, computed once, and assembly into it."""

import numpy as np
from scipy import sparse

from fem.arrays import Array, Indices
from fem.compilation import Kernel


class Pattern:
    """Where each entry of each cell matrix goes.

    An assembled array starts with the matrix of the unknowns, in CSR order, and takes directly
    the entries whose row and column simply equal an unknown. The others (on held, skew or
    linked slots) follow it in slot terms, until ``reduce`` carries them over.
    """

    def __init__(self, blocks: list[Indices], structure: sparse.csr_array, equals: Indices) -> None:
        slots, self.size = structure.shape
        incidence = sparse.vstack([_incidence(block, slots) for block in blocks], format="csr")
        reach = incidence @ structure.astype(np.float32)
        reach = sparse.vstack([reach, sparse.eye_array(self.size, dtype=np.float32)], format="csr")
        matrix = (reach.T.tocsr() @ reach).T.tocsr()  # Transposing sorts the rows in linear time.
        self.indptr, self.indices = matrix.indptr, matrix.indices
        self.rows = np.repeat(np.arange(self.size, dtype=self.indices.dtype), np.diff(self.indptr))
        self.count = len(self.indices)
        self.diagonal = np.flatnonzero(self.rows == self.indices)

        self._places, outside = [], []
        for block in blocks:
            places = np.empty((*block.shape, block.shape[1]), dtype=np.int32)
            unknowns = np.ascontiguousarray(equals[block])
            _find_places(self.indptr, self.indices, unknowns, places)
            touched = np.flatnonzero((unknowns < 0).any(axis=1))
            indirect = unknowns[touched] < 0
            cell, i, j = np.nonzero(indirect[:, :, None] | indirect[:, None, :])
            cell = touched[cell]
            outside.append(((cell, i, j), block[cell, i] * slots + block[cell, j]))
            self._places.append(places)
        others = np.unique(np.concatenate([wanted for _, wanted in outside]))
        for places, (where, wanted) in zip(self._places, outside, strict=True):
            places[where] = self.count + np.searchsorted(others, wanted)
        self._others = sparse.csr_array(
            (np.ones(len(others)), np.divmod(others, slots)), shape=(slots, slots)
        )
        carries_over = np.diff(structure.indptr)[equals < 0].any()
        self._keys = self.rows.astype(np.int64) * self.size + self.indices if carries_over else None

    def empty(self) -> Array:
        """A zeroed array to assemble into."""
        return np.zeros(self.count + self._others.nnz)

    def add(self, assembled: Array, block: int, matrices: Array, factor: float = 1.0) -> None:
        """Add ``factor`` times the cell ``matrices`` of one block."""
        places = self._places[block]
        values = np.ascontiguousarray(matrices, dtype=float).reshape(places.size)
        _scatter(assembled, places.reshape(-1), values, float(factor))

    def indirect(self, assembled: Array) -> sparse.csr_array:
        """The entries in slot terms. Its columns are whole for slots that equal no unknown."""
        self._others.data = assembled[self.count :]
        return self._others

    def reduce(self, assembled: Array, by_unknowns: sparse.csr_array) -> Array:
        """The CSR values of the matrix of the unknowns."""
        if self._keys is None:
            return assembled[: self.count]
        values = assembled[: self.count].copy()
        carried = (by_unknowns.T @ (self.indirect(assembled) @ by_unknowns)).tocoo()
        wanted = carried.row.astype(np.int64) * self.size + carried.col
        values[np.searchsorted(self._keys, wanted)] += carried.data
        return values

    def transposed(self, values: Array) -> Array:
        """The reduced values of the transposed matrix."""
        return self.matrix(values).T.tocsr().data

    def matrix(self, values: Array) -> sparse.csr_array:
        """Reduced ``values`` as a sparse matrix."""
        return sparse.csr_array((values, self.indices, self.indptr), shape=(self.size, self.size))

    def nonzero_matrix(self, values: Array) -> sparse.csr_array:
        """Like ``matrix``, but a copy without the zeros: quicker to multiply by many times."""
        matrix = self.matrix(values).copy()
        matrix.eliminate_zeros()
        return matrix


def _incidence(block: Indices, slots: int) -> sparse.csr_array:
    pointers = np.arange(len(block) + 1) * block.shape[1]
    entries = np.ones(block.size, dtype=np.float32), block.flatten(), pointers
    return sparse.csr_array(entries, shape=(len(block), slots))


@Kernel
def _find_places(indptr: Indices, indices: Indices, unknowns: Indices, places: Indices) -> None:
    """The CSR place of each entry between two unknowns. Neighbours mostly follow each other."""
    for e in range(len(unknowns)):
        for i in range(unknowns.shape[1]):
            if unknowns[e, i] < 0:
                continue
            first, last = np.intp(indptr[unknowns[e, i]]), np.intp(indptr[unknowns[e, i] + 1])
            place = first
            for j in range(unknowns.shape[1]):
                if unknowns[e, j] < 0:
                    continue
                if place == last or indices[place] != unknowns[e, j]:
                    place, end = first, last
                    while place < end:
                        middle = (place + end) // 2
                        if indices[middle] < unknowns[e, j]:
                            place = middle + 1
                        else:
                            end = middle
                places[e, i, j] = place
                place += 1


@Kernel
def _scatter(assembled: Array, places: Indices, values: Array, factor: float) -> None:
    for k in range(len(places)):
        assembled[np.uint32(places[k])] += factor * values[k]
