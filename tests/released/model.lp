max
 obj: 3 a + 2 b + 4 c + d
st
 tie: a + b + c + d <= 3
 pair: b + c <= 1
 first: 2 a + 2 b <= 3
 second: 2 c + 2 d <= 3
binary
 a b c d
end
