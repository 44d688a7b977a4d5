"""What `ia`, `dtp` and `tempsearch` share. All of it is private.

Read `model` first for how problems are stored, `engines` for how they are searched, and `kernels`
for how that is compiled. `allen` has the relations.
"""

from _tsbase.model.constraint import Constraint
from _tsbase.model.documents import ItemError
from _tsbase.model.problem import Constraints
from _tsbase.pickles import OldObject, provide_old_module

provide_old_module(
    "_tsbase.problem", Constraint=Constraint, _Constraints=Constraints, Source=OldObject
)
provide_old_module("_tsbase.names", Names=OldObject)
provide_old_module("_tsbase.weights", Weights=OldObject)
provide_old_module("_tsbase.documents", ItemError=ItemError)
