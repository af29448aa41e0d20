"""How values are stored in arrays, and an algebra's methods on whole arrays of them.

Read `storage` first, and then `algebras`. `packing` chooses a storage from the shape of the values,
and `keys` is the one for margins. `elementwise` runs one method in its fastest form, `labelling`
does so for `label` and `verdict`, and `monoids` reduces and slides. `chains`, `selections` and
`tuned_algebras` are tuned by hand for our own algebras, and `declared` lets in the forms that users
wrote for version 0.1.
"""
