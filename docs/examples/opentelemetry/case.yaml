format: audita-case/1
title: A refund of 900
outcome: { name: large-refund }
