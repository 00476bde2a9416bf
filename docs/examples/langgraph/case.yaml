format: audita-case/1
title: A sale at a loss
outcome: { name: loss }
