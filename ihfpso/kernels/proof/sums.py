"""A weighted sum that may not pass 0."""

from ihfpso.kernels.jit import helper
from ihfpso.kernels.proof.store import Store
from ihfpso.kernels.proof.trail import add_reason, deduce


@helper
def propagate_sum(store: Store) -> bool:
    terms, slack = store.terms, 0
    for at in range(len(terms)):
        slack -= terms[at].weight * store.bound[terms[at].side]
    for at in range(len(terms)):
        side = terms[at].side
        most = store.bound[side] + slack // terms[at].weight
        if -store.bound[side ^ 1] <= most:
            continue
        first = store.tally[0].reasons
        for other in range(len(terms)):
            if other != at:
                add_reason(store, terms[other].side, store.bound[terms[other].side])
        if not deduce(store, side ^ 1, -most, first):
            return False
    return True
