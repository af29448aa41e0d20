from stlgo import Count
from stlgo.instances import hybrid, hybrid_as_published

# Any margins above alpha will do: r(1) then outweighs the one neighbour too many.
assert hybrid_as_published().neighbours(Count(1, 2))([2, 2, 2]) == 1
assert hybrid().neighbours(Count(1, 2))([2, 2, 2]) == -3
