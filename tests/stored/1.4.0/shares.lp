Maximize
 gain: 4 a + 3 b + 5 c + 2 d + [ 2 a * b - 6 b * c + 4 c * d ] / 2
Subject To
 share: 0.333333333333333 a + 0.333333333333333 b + 0.333333333333333 c + 0.333333333333333 d = 1
 idle: a + b <= 5
Binaries
 a b c d
End
