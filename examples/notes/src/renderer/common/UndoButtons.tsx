import type { ReactNode } from 'react';
import { useDispatch, useSelector } from 'react-redux';
import { ActionCreators } from 'redux-undo';
import { selectCanRedo, selectCanUndo } from '../../shared/notes';

export function UndoButtons(): ReactNode {
  const dispatch = useDispatch();
  const canUndo = useSelector(selectCanUndo);
  const canRedo = useSelector(selectCanRedo);
  return (
    <>
      <button disabled={!canUndo} onClick={() => dispatch(ActionCreators.undo())}>
        Undo
      </button>
      <button disabled={!canRedo} onClick={() => dispatch(ActionCreators.redo())}>
        Redo
      </button>
    </>
  );
}
