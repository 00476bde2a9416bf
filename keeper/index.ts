// The entry point `audita/keeper`: a keeper inside a program of your own, which supplies the transport.
export type { Outcome, Standing, Status, SubmitAnswer } from './answers.js'
export { Keeper, type KeeperOptions } from './keeper.js'
export { localPorts } from './local-ports.js'
export type { Clock, Logger, Ports, Storage, Transport, Verifier } from './ports.js'
export { LevelStorage } from './store/level.js'
