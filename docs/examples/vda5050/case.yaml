format: audita-case/1
title: A vehicle meets an obstacle at speed
outcome: { name: fast-approach }
stack: { name: vda5050 }
