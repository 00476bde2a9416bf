// A key file's passphrase comes from AUDITA_PASSPHRASE, or else from whoever sits at the terminal.
// It is never an argument, which other users of the machine could read.
import { InputError } from '../../protocol/errors.js'
import { askHidden } from '../cli/ask.js'
import { type Key, readKeyFile } from './key-file.js'

export function openKeyFile(path: string): Promise<Key> {
  return readKeyFile(path, async () => process.env.AUDITA_PASSPHRASE ?? (await askHidden(`Passphrase for ${path}: `)))
}

export async function newPassphrase(): Promise<string> {
  const given = process.env.AUDITA_PASSPHRASE
  const passphrase = given ?? (await askHidden('New passphrase: '))
  if (!passphrase) throw new InputError('passphrase', 'no passphrase was given. Type one, or set AUDITA_PASSPHRASE.')
  if (given === undefined && passphrase !== (await askHidden('The same again: '))) {
    throw new InputError('passphrase', 'the two passphrases differ; nothing was written')
  }
  return passphrase
}
