\ File written by HiGHS .lp file handler
min
 obj: -3 c0 +2 c1 -5 c2 +1.5 c3 -0.25 c4 +1 c5  -7
st
 r0lo: +1 c0 -1 c1 +0.001 c2 >= -2
 r0up: +1 c0 -1 c1 +0.001 c2 <= +6.5
 r1lo: +2 c0 +1 c3 >= +3
 r1up: +2 c0 +1 c3 <= +40
 r2: +1 c3 +1 c4 +2 c5 = +1
 r3: +200000 c0 +100000 c2 <= +1200000
 r4: <= +1
bounds
 -4 <= c1 <= 7
 c2 <= 1
 c3 free
 -inf <= c4 <= -1
 c5 = 2.5
 c6 <= 9
bin
 c2
gen
 c0
 c1
semi
end
