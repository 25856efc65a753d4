Maximize
 gain: 7 a + 5 b + 6 c + 2 hedge + 3 spare - 0.25 t
Subject To
 risk: [ 2 a ^2 - a * b + b ^2 + b * c + 3 c ^2 ] <= 40
 small: hedge = 1 -> a + b <= 4
 wear: [ a * c + b ^2 ] - t <= 0
Bounds
 a <= 5
 -2 <= b <= 6
 c <= 6
 t free
Generals
 a b c
Binaries
 hedge spare
SOS
 either: S1:: c:1 spare:2
End
