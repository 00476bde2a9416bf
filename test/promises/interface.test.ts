// What programs and scripts may rely on. A release adds lines to these snapshots, and never changes or removes one.
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import ts from 'typescript'
import { expect, test } from 'vitest'
import { buildProgram } from '../../node/cli/program.js'
import { ROOT } from '../support/command.js'

function commandLines(command, path = 'audita') {
  const words = command.registeredArguments.map((each) => {
    const name = each.name() + (each.variadic ? '...' : '')
    return each.required ? `<${name}>` : `[${name}]`
  })
  const options = command.options.map(({ flags, mandatory, argChoices, defaultValue }) => {
    const notes = [
      mandatory && 'required',
      argChoices?.join('|'),
      defaultValue !== undefined && `= ${JSON.stringify(defaultValue)}`,
    ]
    return [path, flags, ...notes.filter(Boolean)].join(' ')
  })
  const below = command.commands.flatMap((each) => commandLines(each, `${path} ${each.name()}`))
  return [[path, ...words].join(' '), ...options, ...below]
}

function exportLines(checker, entry, symbol) {
  const target = symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol
  const show = (type) =>
    checker.typeToString(
      type,
      undefined,
      ts.TypeFormatFlags.NoTruncation |
        ts.TypeFormatFlags.InTypeAlias |
        ts.TypeFormatFlags.UseAliasDefinedOutsideCurrentScope,
    )
  const isOurs = (member) =>
    member.name !== 'prototype' &&
    !member.getJsDocTags().some(({ name }) => name === 'internal') &&
    (member.declarations ?? []).every(
      (each) =>
        !(ts.getCombinedModifierFlags(each) & ts.ModifierFlags.Private) &&
        !each.getSourceFile().fileName.includes('/node_modules/@types/') &&
        !each.getSourceFile().hasNoDefaultLib,
    )
  const members = (type, mark) =>
    type
      .getProperties()
      .filter(isOurs)
      .map((member) => {
        const optional = member.flags & ts.SymbolFlags.Optional ? '?' : ''
        return `${name}${mark}${member.name}${optional}: ${show(checker.getTypeOfSymbol(member))}`
      })
  const name = `${entry} ${symbol.name}`
  const declared = () => checker.getDeclaredTypeOfSymbol(target)
  if (target.flags & ts.SymbolFlags.Class)
    return [`${name} class`, ...members(checker.getTypeOfSymbol(target), '.'), ...members(declared(), '#')]
  if (target.flags & ts.SymbolFlags.Interface) return [`${name} interface`, ...members(declared(), '#')]
  return [`${name}: ${show(target.flags & ts.SymbolFlags.TypeAlias ? declared() : checker.getTypeOfSymbol(target))}`]
}

test('the commands and their flags are as recorded', async () => {
  await expect(`${commandLines(buildProgram()).sort().join('\n')}\n`).toMatchFileSnapshot('commands.txt')
})

test('the entry points export what is recorded, with the recorded types', async () => {
  const { exports } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'))
  const entries = Object.entries(exports).map(([entry, paths]) => [
    entry.replace('.', 'audita'),
    join(ROOT, paths.default.replace('./dist/', '').replace(/\.js$/, '.ts')),
  ])
  const { options } = ts.convertCompilerOptionsFromJson(
    JSON.parse(readFileSync(join(ROOT, 'tsconfig.json'), 'utf8')).compilerOptions,
    ROOT,
  )
  const program = ts.createProgram(
    entries.map(([, file]) => file),
    options,
  )
  const checker = program.getTypeChecker()
  const lines = entries.flatMap(([entry, file]) =>
    checker
      .getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file)))
      .flatMap((symbol) => exportLines(checker, entry, symbol)),
  )
  await expect(`${lines.sort().join('\n')}\n`).toMatchFileSnapshot('exports.txt')
})
