import { applyDecorators, Controller, HttpCode, Post, UseFilters, UseGuards, UseInterceptors } from '@nestjs/common';
import { ControlGuard } from '#libs/nest';
import { CommandErrorsFilter } from './command-errors.filter.js';
import { CommandInput } from './command-input.js';

/** A controller below `/api` that the `tarmac` command, the page and `curl` all call. */
export const CommandController = (path: string): ClassDecorator =>
  applyDecorators(Controller(path), UseInterceptors(CommandInput), UseFilters(CommandErrorsFilter));

/** A POST that changes the sandbox, and so is guarded. It creates nothing, and so answers 200. */
export const PostCommand = (path?: string): MethodDecorator =>
  applyDecorators(Post(path), HttpCode(200), UseGuards(ControlGuard));
