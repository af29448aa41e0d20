from lesson_4_algebra import Grade, Graded

import stlgo


class Cautious(Graded):
    def verdict(self, value: Grade, /) -> bool:
        return value is Grade.SAFE


# A narrow pass is no longer reported, so it is not complete.
assert stlgo.laws.check(Cautious(), only=["complete"])["complete"].holds is False
