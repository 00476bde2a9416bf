// The entry point `audita/keeper`: a keeper inside a program of your own, which supplies the transport.
export type {
  InboxAnswer,
  Outcome,
  ProofAnswer,
  ProvedLeaf,
  Refused,
  RegistryAnswer,
  Standing,
  Status,
  StreamAnswer,
  SubmitAnswer,
  Wait,
} from './answers.js'
export { Keeper, type KeeperOptions } from './keeper.js'
export { localPorts } from './local-ports.js'
export type { Clock, Logger, Ports, Row, Storage, Transport, Verifier, Writes } from './ports.js'
export { LevelStorage } from './store/level.js'
