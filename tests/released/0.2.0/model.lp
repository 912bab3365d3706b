\ File written by HiGHS .lp file handler
min
 obj: -1 y0 -1 y1 -1 y2 -1 y3 
st
 size: +1 x0 +1 x1 +1 x2 <= +1
 user0: -1 x0 +1 y0 <= +0
 user1: -1 x1 +1 y1 <= +0
 user2: -1 x0 -1 x2 +1 y2 <= +0
 user3: -1 x2 +1 y3 <= +0
 group0: +1 y0 +1 y2 >= +0.79999999920000009
 group1: +1 y1 +1 y3 >= +0.79999999920000009
bounds
 x0 <= 1
 x1 <= 1
 x2 <= 1
 y0 <= 1
 y1 <= 1
 y2 <= 1
 y3 <= 1
binary
 x0
 x1
 x2
 y0
 y1
 y2
 y3
general
end
